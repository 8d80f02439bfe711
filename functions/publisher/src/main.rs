use publisher::{Publisher, SECRETS};

fn main() -> std::process::ExitCode {
    shared::lambda::work(SECRETS, Publisher::new, Publisher::handle)
}
