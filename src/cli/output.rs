//! Standard output and standard error.

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use miette::{GraphicalReportHandler, GraphicalTheme};

/// Standard output, for a reader that may stop listening, as `head` does.
pub struct Stdout {
    /// Whether the job goes on then, because its exit status is an answer.
    pub finish_job: bool,
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match io::stdout().write(bytes) {
            Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => match self.finish_job {
                true => Ok(bytes.len()),
                false => std::process::exit(0),
            },
            written => written,
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

/// Prints a command's whole result.
pub fn print(text: impl AsRef<[u8]>) -> ExitCode {
    match (Stdout { finish_job: true }).write_all(text.as_ref()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(cause) => {
            let _ = writeln!(io::stderr(), "error: can't write the result: {cause}");
            ExitCode::from(2)
        }
    }
}

pub fn warn(warnings: &[String]) {
    for warning in warnings {
        let _ = writeln!(io::stderr(), "warning: {warning}");
    }
}

pub fn report(error: &patgen::Error) {
    let mut theme = match io::stderr().is_terminal() {
        true => GraphicalTheme::default(),
        false => GraphicalTheme::none(),
    };
    theme.characters.error = "error:".into();
    // Unwrapped, so that `file:line` stays whole for editors and grep.
    let handler = GraphicalReportHandler::new_themed(theme)
        .with_wrap_lines(false)
        .with_context_lines(0);
    let mut text = String::new();
    let _ = handler.render_report(&mut text, error);
    let _ = writeln!(io::stderr(), "{}", text.trim());
}
