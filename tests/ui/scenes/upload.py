"""The upload's page, and its chip in the header."""

from afscreen.protocol.upload import Backlog, UploadStatus
from afscreen.system.clock import Timestamp
from tests.ui.harness import NOW

SERVER = "records.clinic.example:3306/afscreen"
UNTRUSTED = (
    "The server's certificate is not trusted (Hostname mismatch, certificate is not valid for "
    "'records.clinic.example'). Check `ca_file`, the server's name and this device's date."
)
LAST = Timestamp(NOW, trusted=True)
OFFLINE = UploadStatus(
    SERVER,
    Backlog(412, 130_260, last_upload=Timestamp(NOW, trusted=False)),
    problem="Can't find records.clinic.example. Check the network and the server's name.",
)
REFUSED = UploadStatus(SERVER, Backlog(0, 0, 2, "a different record has the same id", LAST))
DAMAGE = f"The screen '{'0a1b' * 8}' is damaged: it has changed since it was saved."
DAMAGED = UploadStatus(SERVER, Backlog(last_upload=LAST, damaged=2, damage=DAMAGE))


def page(status):
    def scene(ui):
        ui.publish(status)
        ui.open_setting("Upload")

    return scene


SCENES = {
    "upload-off": page(UploadStatus("", Backlog(7))),
    "upload-done": page(UploadStatus(SERVER, Backlog(last_upload=LAST))),
    "upload-sending": page(UploadStatus(SERVER, Backlog(12, 61, last_upload=LAST), sending=True)),
    "upload-offline": page(OFFLINE),
    "upload-untrusted": page(UploadStatus(SERVER, Backlog(3), problem=UNTRUSTED)),
    "upload-refused": page(REFUSED),
    "upload-damaged": page(DAMAGED),
    "upload-waiting-at-home": lambda ui: ui.publish(OFFLINE),
}
