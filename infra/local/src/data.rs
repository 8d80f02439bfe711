//! The data directory. With none, everything is forgotten at exit.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Error, lock};

/// Makes the directory, and keeps other stacks out of it while the file is open.
pub fn claim(directory: &Path) -> Result<File, Error> {
    let named = |error| format!("{}: {error}", directory.display());
    fs::create_dir_all(directory).map_err(named)?;
    fs::write(directory.join(".gitignore"), "*\n").map_err(named)?;
    let file = File::create(directory.join("lock")).map_err(named)?;
    file.try_lock().map_err(|_| format!("another stack is using {}", directory.display()))?;
    Ok(file)
}

/// A value that is kept in a JSON file.
pub struct Kept<T> {
    value: Mutex<T>,
    path: Option<PathBuf>,
}

impl<T: Default + Serialize + DeserializeOwned> Kept<T> {
    pub fn open(directory: Option<&Path>, name: &str) -> Result<Self, Error> {
        let path = directory.map(|directory| directory.join(name));
        let value = match path.as_ref().filter(|path| path.exists()) {
            Some(path) => serde_json::from_slice(&fs::read(path)?).map_err(|error| {
                format!("{} is damaged at line {}", path.display(), error.line())
            })?,
            None => T::default(),
        };
        Ok(Self { value: Mutex::new(value), path })
    }

    pub fn read<R>(&self, look: impl FnOnce(&T) -> R) -> R {
        look(&lock(&self.value))
    }

    pub fn change<R>(&self, change: impl FnOnce(&mut T) -> R) -> Result<R, Error> {
        let mut value = lock(&self.value);
        let outcome = change(&mut value);
        if let Some(path) = &self.path {
            let draft = path.with_extension("new");
            fs::write(&draft, serde_json::to_vec_pretty(&*value)?)?;
            fs::rename(draft, path)?;
        }
        Ok(outcome)
    }
}
