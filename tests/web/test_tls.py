"""Over `rediss://`, the job queue trusts exactly the certificates that the store does."""

import datetime
import ipaddress

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from benchmarks.server import free_port
from mpfa.web.serving.jobs.celery_queue import enqueue
from mpfa.web.serving.storage import Unavailable, open_store
from tests.web.services import Redis


def write_certificate(path):
    """Self-signed, for the address 127.0.0.1 and not for the name localhost, with its key in the same file."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.datetime.now(datetime.UTC)
    name, day = x509.Name.from_rfc4514_string("CN=test"), datetime.timedelta(days=1)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    names = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    certificate, pem = builder.add_extension(names, False).sign(key, hashes.SHA256()), serialization.Encoding.PEM
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.write_bytes(certificate.public_bytes(pem) + private)


@pytest.fixture(scope="module")
def secure_redis(tmp_path_factory):
    directory, port = tmp_path_factory.mktemp("tls"), str(free_port())
    write_certificate(pem := directory / "redis.pem")
    options = ["--tls-port", port, "--tls-cert-file", pem, "--tls-key-file", pem, "--tls-auth-clients", "no"]
    with Redis(directory, *options):
        yield {"port": port, "pem": pem}


def succeeds(action):
    try:
        action()
    except Unavailable:
        return False
    return True


@pytest.mark.parametrize(
    ("address", "is_trusted"),
    [
        # A database each, since Celery pools its connections by address alone.
        ("127.0.0.1:{port}/0", False),
        ("127.0.0.1:{port}/1?ssl_ca_certs={pem}", True),
        ("localhost:{port}/2?ssl_ca_certs={pem}", False),
        ("localhost:{port}/3?ssl_ca_certs={pem}&ssl_check_hostname=false", True),
        ("127.0.0.1:{port}/4?ssl_cert_reqs=none", True),
    ],
)
def test_the_queue_and_the_store_agree(secure_redis, monkeypatch, address, is_trusted):
    url = f"rediss://{address.format(**secure_redis)}"
    monkeypatch.setenv("MPFA_REDIS_URL", url)
    assert succeeds(open_store("health", 60).now) == is_trusted
    assert succeeds(lambda: enqueue(url, "token")) == is_trusted
