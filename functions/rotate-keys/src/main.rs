use rotate_keys::{Rotator, SECRETS};

fn main() -> std::process::ExitCode {
    shared::lambda::work(SECRETS, |app, aws| Ok(Rotator::new(app, aws)), Rotator::handle)
}
