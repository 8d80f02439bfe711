"""SCIM as scim2-tester judges it, and as Entra's and Okta's documentation says they speak it. Neither is reached."""
