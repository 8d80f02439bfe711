# Each mail has a subject, a body, the label of its link, and a footer.

enter-code = Enter this code
expires-in-minutes =
    { $count ->
        [one] It expires in 1 minute.
       *[other] It expires in { $count } minutes.
    }
expires-in-hours =
    { $count ->
        [one] It expires in 1 hour.
       *[other] It expires in { $count } hours.
    }
-not-you = If this was not you, reset your password from the sign-in page at once, and tell us.

verify-email-subject = Verify your email address for { $app }
verify-email-body = Confirm that this address is yours to finish signing up for { $app }.
verify-email-action = Verify my address
verify-email-footer = If you did not sign up, do not go on: someone else would get an account in your name.

change-email-subject = Verify your new email address for { $app }
change-email-body = You asked to use this address for your { $app } account. The old one stays in use until you confirm.
change-email-action = Use this address
change-email-footer = If you did not ask for this, ignore this mail.

reset-password-subject = Reset your { $app } password
reset-password-body = Someone asked to reset the password of your { $app } account.
reset-password-action = Choose a new password
reset-password-footer = If that was not you, ignore this mail. Your password stays as it is.

invitation-subject = You are invited to “{ $org }” on { $app }
invitation-body =
    { $sender ->
        [none] You are invited to join “{ $org }” on { $app }.
       *[other] “{ $sender }” has invited you to join “{ $org }” on { $app }.
    }
invitation-action = Accept the invitation
invitation-footer = If you did not expect this, ignore this mail.

staff-invitation-subject = You are invited to the staff of { $app }
staff-invitation-body = You are invited to help run { $app }. Staff sign in with an authenticator app or a passkey.
staff-invitation-action = Accept the invitation
staff-invitation-footer = If you did not expect this, ignore this mail.

welcome-subject = You are invited to { $app }
welcome-body = An account on { $app } is waiting for you. Choose a password to start using it.
welcome-action = Accept the invitation
welcome-footer = If you did not expect this, ignore this mail.

address-taken-subject = You already have an account on { $app }
address-taken-body = Someone tried to use this address for another { $app } account. It already belongs to yours, and nothing has changed.
address-taken-action = Sign in, or reset your password
address-taken-footer = If that was not you, there is nothing to do.

already-member-subject = You are already a member of “{ $org }”
already-member-body = You were invited to “{ $org }” on { $app }, where you are already a member. Nothing has changed.
already-member-action = Sign in
already-member-footer = There is nothing to do.

password-was-reset-subject = Your { $app } password was reset
password-was-reset-body = The password of your { $app } account was reset, and every device was signed out.
password-was-reset-action = Sign in
password-was-reset-footer = { -not-you }

password-changed-subject = Your { $app } password was changed
password-changed-body = The password of your { $app } account was changed, and your other devices were signed out.
password-changed-action = Sign in
password-changed-footer = { -not-you }

email-changed-subject = Your { $app } email address was changed
email-changed-body = Your { $app } account now has another email address. This one no longer signs in.
email-changed-action = Sign in
email-changed-footer = If this was not you, tell us at once.
