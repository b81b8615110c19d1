//! The module's first export, for worker scripts that leave all of the work to the module.

use wasm_bindgen::prelude::*;
use web_sys::{MessageChannel, MessageEvent};

use crate::browser::{answer, report_panics, scope, step};

/// Makes this worker answer requests, at full speed.
#[wasm_bindgen]
pub fn serve() -> Result<(), JsValue> {
    report_panics();
    // Each step is a task of its own, so that the browser can end the worker between two.
    let channel = MessageChannel::new()?;
    let sender = channel.port2();
    let schedule_step = move || sender.post_message(&JsValue::NULL).unwrap_throw();

    let schedule_first = schedule_step.clone();
    let on_request = Closure::<dyn Fn(_)>::new(move |event: MessageEvent| {
        answer(event.data());
        schedule_first();
    });
    scope().set_onmessage(Some(on_request.into_js_value().unchecked_ref()));
    let on_step = Closure::<dyn Fn()>::new(move || {
        if step() {
            schedule_step();
        }
    });
    let receiver = channel.port1();
    receiver.set_onmessage(Some(on_step.into_js_value().unchecked_ref()));
    Ok(())
}
