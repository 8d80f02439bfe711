use rotate_keys::Rotator;
use shared::lambda::Needs;

fn main() -> std::process::ExitCode {
    shared::lambda::work(Needs::NOTHING, |app, aws| Ok(Rotator::new(app, aws)), Rotator::handle)
}
