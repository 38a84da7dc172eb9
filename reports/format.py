"""What writing and verifying a document agree on."""

FORMAT = 1
"""Of the attached JSON. Raise it only with a reader for every earlier one."""
ATTACHMENT = "flowlab.json"
SEAL = "/FlowlabSeal"
"""An entry of the PDF's catalogue, inside the signed bytes. docs/security.md describes it."""
