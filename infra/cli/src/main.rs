use std::io::{stderr, stdout};
use std::process::ExitCode;

use clap::Parser;

#[tokio::main]
async fn main() -> ExitCode {
    latchkey::run(latchkey::Arguments::parse(), &mut stdout(), &mut stderr()).await.into()
}
