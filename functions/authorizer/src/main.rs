use authorizer::{Authorizer, SECRETS};

fn main() -> std::process::ExitCode {
    shared::lambda::work(SECRETS, |app, _| Ok(Authorizer::new(app)), Authorizer::handle)
}
