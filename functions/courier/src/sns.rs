//! Hands a text message to SNS.

use aws_sdk_sns::Client;
use aws_sdk_sns::types::MessageAttributeValue;
use aws_types::SdkConfig;
use shared::domain::Phone;
use shared::{Problem, Result, aws};

pub struct Sns(Client);

impl Sns {
    pub fn new(aws: &SdkConfig) -> Self {
        Self(Client::new(aws))
    }

    pub async fn send(&self, to: &Phone, text: String) -> Result<()> {
        // Carriers may delay or drop the default, promotional kind.
        let kind = MessageAttributeValue::builder()
            .data_type("String")
            .string_value("Transactional")
            .build();
        let request = (self.0.publish().phone_number(to.as_str()).message(text))
            .message_attributes("AWS.SNS.SMS.SMSType", kind.map_err(Problem::unavailable("SNS"))?);
        Box::pin(request.send()).await.map(drop).map_err(aws::failure("SNS"))
    }
}
