//! `update`: from a loadable core's folder to one for new rules, with the script between them.

use std::path::{Path, PathBuf};

use crate::bundle::{self, Bundle, Core, MANIFEST, UPDATE_SCRIPT};
use crate::design::{Design, Stored};
use crate::error::{Error, Result};
use crate::pattern::text::counted;
use crate::rules::{ReadOptions, Select};
use crate::tools::Progress;

/// The arguments of [`update`].
#[derive(Clone, Debug, clap::Args)]
#[command(mut_arg("select", |arg| arg.help("Which of a Snort rule's contents become patterns [default: as the core was built]").hide_default_value(true)))]
#[non_exhaustive]
pub struct UpdateOptions {
    /// The folder to write
    #[arg(short, long, default_value = "rtl_next", value_name = "NEWDIR")]
    pub output: PathBuf,
    /// List the patterns that the core can't take and go on without them
    #[arg(long)]
    pub skip_unsupported: bool,
    /// How the rules are read. What is left at its default is as the core was built.
    #[command(flatten)]
    pub reading: ReadOptions,
}

super::default_from_arguments!(UpdateOptions);

/// Writes the folder of the loadable core in `folder` for other rules, with `update.bus` in it.
pub fn update(
    folder: &Path,
    rules: &[PathBuf],
    options: &UpdateOptions,
    progress: Progress,
) -> Result<()> {
    let bundle = Bundle::open(folder)?;
    let manifest = &bundle.manifest;
    let loading = manifest.loading.as_ref().ok_or_else(|| {
        Error::input(format!("the core in {} isn't loadable", folder.display()))
            .with_help("build it with --loadable")
    })?;
    if options.output.canonicalize().ok() == folder.canonicalize().ok() {
        return Err(Error::input(
            "an update leaves the running core's folder as it is: give -o another",
        ));
    }
    let reading = as_built(&options.reading, &manifest.reading)?;
    let spec =
        (bundle.spec).with(|request| request.skip_unsupported |= options.skip_unsupported)?;
    let reopen = || {
        let images = bundle.unaltered_images()?;
        Design::reopen(&manifest.set()?, &spec, Stored::Loadable(loading), &images)
    };
    let (read, running) = rayon::join(
        || super::read_rules(rules, &reading, &spec, progress),
        reopen,
    );
    let (design, script) = running?.update(&read?, loading.set_hash)?;
    super::list_unsupported(&design, progress);
    let writes = script
        .split(|&byte| byte == b'\n')
        .filter(|line| line.starts_with(b"write"))
        .count();
    let mut sources = bundle.sources()?;
    let sources = manifest
        .sources
        .iter()
        .filter_map(|name| sources.remove_entry(name))
        .collect();
    let core = Core {
        design: &design,
        reading: &reading,
        sources,
        others: vec![(UPDATE_SCRIPT.into(), script)],
        chip: None,
        running: Some(manifest),
    };
    // The running core may be one of the chips that the new folder has.
    let inputs = [options.reading.files(rules), vec![folder.join(MANIFEST)]].concat();
    bundle::write(&options.output, vec![core], &inputs)?;
    progress.say(format_args!(
        "{}; wrote {}, where {UPDATE_SCRIPT} has {}",
        match spec.has_tables() {
            true => counted(design.set.covered().count(), "rule"),
            false => counted(design.set.patterns.len(), "pattern"),
        },
        options.output.display(),
        counted(writes, "write")
    ));
    Ok(())
}

/// The options that were given, and for the others those that the core was built with.
fn as_built(given: &ReadOptions, built: &ReadOptions) -> Result<ReadOptions> {
    let has_variables = !given.port_var.is_empty() || !given.port_vars.is_empty();
    let options = ReadOptions {
        port_var: match has_variables {
            true => given.port_var.clone(),
            false => built.port_var.clone(),
        },
        format: given.format.or(built.format),
        dialect: given.dialect.or(built.dialect),
        select: if given.select == Select::All {
            built.select
        } else {
            given.select
        },
        nocase: given.nocase || built.nocase,
        widen: given.widen || built.widen,
        skip_invalid: given.skip_invalid || built.skip_invalid,
        min_length: if given.min_length == 0 {
            built.min_length
        } else {
            given.min_length
        },
        ..given.clone()
    };
    options.with_variables_read()
}
