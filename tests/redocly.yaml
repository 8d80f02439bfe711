extends: [recommended-strict]
rules:
  info-license: off
  # The served document has the deployment's own URL.
  no-server-example.com: off
  # The provider's callback answers only 303.
  operation-2xx-response: off
