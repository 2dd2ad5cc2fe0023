//! Finds a planner's program, and says why if it could not start.

use std::env;
use std::fs::File;
use std::io::Read;
use std::os::unix::fs::PermissionsExt;
use std::path::{self, Path, PathBuf};

/// A name with a `/` starts from `folder`, and any other is looked for on `PATH`.
pub(super) fn find_program(name: &str, folder: &Path) -> Result<PathBuf, String> {
    let program = match folder.join(name) {
        file if name.contains('/') && is_executable(&file) => file,
        file if name.contains('/') && file.is_file() => {
            return Err(format!("{} is not executable", file.display()));
        }
        file if name.contains('/') => {
            return Err(format!("there is no program {}", file.display()));
        }
        file => on_path(name).ok_or_else(|| {
            let hint =
                if file.is_file() { "; write ./ before the one beside the suite" } else { "" };
            format!("there is no program `{name}` on PATH{hint}")
        })?,
    };
    match missing_interpreter(&program) {
        Some(missing) => Err(format!("{} needs {missing:?}, which is missing", program.display())),
        None => Ok(program),
    }
}

fn on_path(name: &str) -> Option<PathBuf> {
    let folders = env::var_os("PATH")?;
    let found = env::split_paths(&folders).map(|it| it.join(name)).find(|it| is_executable(it))?;
    path::absolute(found).ok()
}

fn is_executable(file: &Path) -> bool {
    file.metadata().is_ok_and(|it| it.is_file() && it.permissions().mode() & 0o111 != 0)
}

/// The program that a script's `#!` line names, if it is not there.
fn missing_interpreter(script: &Path) -> Option<String> {
    let mut opening = Vec::new();
    File::open(script).ok()?.take(256).read_to_end(&mut opening).ok()?;
    let line = opening.strip_prefix(b"#!")?.split(|&byte| byte == b'\n').next()?;
    // The system takes the CR of a DOS line end for a part of the name, and so must we.
    let mut words = str::from_utf8(line).ok()?.split([' ', '\t']).filter(|it| !it.is_empty());
    let interpreter = words.next()?;
    if !is_executable(Path::new(interpreter)) {
        return Some(interpreter.to_owned());
    }
    let name = words.next().filter(|it| interpreter.ends_with("/env") && !it.starts_with('-'))?;
    on_path(name).is_none().then(|| name.to_owned())
}
