//! The build script. It has the linker put the functions that a short run calls side by side.
//!
//! They are a tenth of the program's code, and would otherwise lie all over it. The system maps code
//! 64 KiB at a time as it is first run, so this halves the page faults and the resident code of such
//! a run. Nothing else depends on it.

use std::env;
use std::path::Path;
use std::process::{Command, Stdio};

fn main() {
    println!("cargo::rerun-if-changed=src/link");
    let setting = |name| env::var(name).unwrap_or_default();
    let order = format!("-T{}/src/link/order.ld", setting("CARGO_MANIFEST_DIR"));
    if setting("CARGO_CFG_TARGET_OS") != "linux" || setting("PROFILE") != "release" {
        return;
    }
    // gold and mold do not read such a script, so a program that does nothing is linked first.
    let folder = setting("OUT_DIR");
    let source = Path::new(&folder).join("trial.rs");
    let mut trial = Command::new(setting("RUSTC"));
    trial.arg(&source).args(["--out-dir", &folder, "--target", &setting("TARGET")]);
    trial.args(setting("CARGO_ENCODED_RUSTFLAGS").split('\x1f').filter(|flag| !flag.is_empty()));
    trial.args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    trial.arg(format!("-Clink-arg={order}")).stderr(Stdio::null());
    let linked = std::fs::write(&source, "fn main() {}").and_then(|()| trial.status());
    if linked.is_ok_and(|status| status.success()) {
        println!("cargo::rustc-link-arg-bins={order}");
    }
}
