//! The module's one surface in the browser.

use wasm_bindgen::prelude::*;

/// Makes this worker answer requests.
#[wasm_bindgen]
pub fn serve() {}
