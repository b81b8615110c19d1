#[cfg(feature = "browser")]
mod browser;
