from afscreen.daemon.demo import running_demo
from afscreen.protocol.demo import SetPatient
from afscreen.protocol.screening import StartScreen
from afscreen.protocol.system import SensorStatus
from afscreen.protocol.upload import UploadStatus
from afscreen.settings import update_settings
from afscreen.system.paths import Home
from tests.firmware.daemon.rig import calling
from tests.firmware.upload.stock import add_screens, assert_arrived_once
from tests.mariadb import query


def test_the_daemon_uploads_a_screen_and_the_command_can_run_beside_it(
    home, store, account, database, cli
):
    update_settings({"upload": {"url": account.secret_url()}})
    with running_demo(Home(home), "af", speed=20), calling(home) as caller:
        caller.wait_for(SensorStatus, lambda status: status.ready)
        caller.send(SetPatient(touching=True))
        caller.send(StartScreen("1042"))
        caller.wait_for(UploadStatus, lambda status: status.backlog.last_upload)
        rows = query(database, "SELECT patient_code, simulated FROM screens")
        assert rows == [{"patient_code": "1042", "simulated": 1}]

        add_screens(store, 30)
        assert cli("upload", "--once").code == 0
    assert_arrived_once(store, database)
