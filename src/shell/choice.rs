//! Whether the engine that the settings ask for can serve them.

use super::Settings;
use crate::engine::{self, ENGINES, Engine};
use crate::error::{Error, Result};

/// The engine that is named, or whose flags are given, if it can serve the settings.
pub fn engine(settings: &Settings) -> Result<&'static dyn Engine> {
    let configured = settings.engine_options.engines();
    let engine = engine::named(
        configured
            .first()
            .filter(|_| settings.engine == "auto")
            .unwrap_or(&settings.engine.as_str()),
    )?;
    if let Some(other) = configured.iter().find(|&&name| name != engine.name()) {
        return Err(Error::input(format!(
            "a flag of the {other} engine is given, but the engine is {}",
            engine.name()
        )));
    }
    check(engine, settings).map_err(|error| {
        let plain = Settings {
            engine_options: Default::default(),
            ..settings.clone()
        };
        match ENGINES
            .iter()
            .find(|other| other.name() != engine.name() && check(**other, &plain).is_ok())
        {
            Some(other) if check(engine, &plain).is_err() => {
                error.with_help(format!("--engine {} can", other.name()))
            }
            _ => error,
        }
    })?;
    Ok(engine)
}

/// Refuses the settings that an engine can't serve, whatever the patterns.
fn check(engine: &dyn Engine, settings: &Settings) -> Result<()> {
    let (name, width) = (engine.name(), settings.bytes_per_cycle);
    if settings.loadable && engine.loader().is_none() {
        return Err(Error::input(format!(
            "the {name} engine can't be --loadable"
        )));
    }
    if engine.intake(width, &settings.engine_options)?.lanes > 1 && settings.flows.is_some() {
        return Err(Error::input(format!(
            "the {name} engine takes {width} bytes a cycle in several lanes, which can't share the state of --flows"
        )));
    }
    Ok(())
}
