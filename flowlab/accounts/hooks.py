from flowlab.accounts.models import SecondFactor
from flowlab.backup.secrets import add_encrypted_column
from flowlab.sealing import reseal

add_encrypted_column(SecondFactor, "sealed_secret", reseal)
