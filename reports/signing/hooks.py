from flowlab.backup.secrets import add_encrypted_column
from flowlab.web.registry import add_panel
from reports.models import SigningKey
from reports.signing.keys import reseal
from reports.signing.models import OwnCertificate

add_panel("lab", 20, "signing/of_lab.html")
for _model in (SigningKey, OwnCertificate):
    add_encrypted_column(_model, "encrypted_key_pem", reseal)
