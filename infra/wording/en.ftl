# Your own wording for mails. A message here replaces the one with the same id in
# functions/courier/messages/en.ftl; de.ftl, es.ftl and fr.ftl work the same way. For example:
#
# reset-password-subject = Locked out of { $app }?
