use authorizer::{Authorizer, NEEDS};

fn main() -> std::process::ExitCode {
    shared::lambda::work(NEEDS, |app, _| Ok(Authorizer::new(app)), Authorizer::handle)
}
