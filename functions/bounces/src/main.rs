use bounces::{Bounces, SECRETS};

fn main() -> std::process::ExitCode {
    shared::lambda::work(SECRETS, |app, _| Ok(Bounces::new(app)), Bounces::handle)
}
