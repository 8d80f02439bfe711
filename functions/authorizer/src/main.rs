use authorizer::{Authorizer, SECRETS};

fn main() -> std::process::ExitCode {
    shared::lambda::work(SECRETS, Authorizer::new, Authorizer::handle)
}
