//! Takes SES's bounces and complaints from EventBridge. Each becomes an event, and marks the address.

use serde_json::Value;
use shared::domain::{Caller, Email, Happened, MailTrouble};
use shared::{App, Call, Result};

pub struct Bounces(App);

impl Bounces {
    pub fn new(app: App) -> Self {
        Self(app)
    }

    pub async fn handle(&self, event: Value) -> Result<Value> {
        let text = |path| event.pointer(path).and_then(Value::as_str).unwrap_or_default();
        let (trouble, recipients) = match text("/detail/eventType") {
            "Bounce" => (MailTrouble::Bounced, "/detail/bounce/bouncedRecipients"),
            "Complaint" if text("/detail/complaint/complaintFeedbackType") != "not-spam" => {
                (MailTrouble::Complained, "/detail/complaint/complainedRecipients")
            }
            _ => return Ok(Value::Null),
        };
        // A full mailbox or an out-of-office reply says nothing of the address.
        let lasting =
            trouble == MailTrouble::Complained || text("/detail/bounce/bounceType") == "Permanent";

        let call = self.0.call(Caller::internal(text("/id")));
        let recipients = event.pointer(recipients).and_then(Value::as_array).into_iter().flatten();
        let addresses: Vec<Email> =
            recipients.filter_map(|to| to.get("emailAddress")?.as_str()?.parse().ok()).collect();
        for email in &addresses {
            call.until_settled(|call| mark(call, email, trouble, lasting)).await?;
        }
        Ok(Value::Null)
    }
}

async fn mark(call: Call, email: &Email, trouble: MailTrouble, lasting: bool) -> Result<()> {
    let user = call.mailbox(email).await?.user;
    let happened = match trouble {
        MailTrouble::Bounced => Happened::MailBounced,
        MailTrouble::Complained => Happened::MailComplained,
    };
    let mut tx = call.transaction();
    tx.record(happened.to(user.as_ref().map(|user| user.id)).by(None).with("permanent", lasting));
    if let Some(mut user) = user.filter(|_| lasting) {
        user.mail_trouble = Some(trouble);
        tx.save(&user);
    }
    tx.commit().await
}
