use publisher::{Publisher, SECRETS};

fn main() -> std::process::ExitCode {
    shared::lambda::work(SECRETS, |app, aws| Ok(Publisher::new(app, aws)), Publisher::handle)
}
