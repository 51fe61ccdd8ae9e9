"""The header pins in use. The drivers and the build guide's wiring both come from here."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Pin:
    gpio: int  # Broadcom's number
    header: int  # The place on the 40-pin header
    signal: str
    goes_to: str
    through: str = ""  # What must be in the wire.
    active_high: bool = True


#: Every input has the Pi's pull-up.
BUTTON = Pin(17, 11, "Start button", "Button, whose other side is ground", active_high=False)
BUZZER = Pin(18, 12, "Buzzer", "Base of the NPN under an active buzzer", "1 kΩ")
LOW_BATTERY = Pin(
    27, 13, "Low battery", "PowerBoost LBO", "Schottky diode, cathode at LBO", active_high=False
)
#: The divider outweighs the pull-up. If the wire to the Pi breaks, the pin reads "on mains".
CHARGER_SENSE = Pin(22, 15, "Charger sense", "PowerBoost USB", "Divider of 2.2 kΩ over 3.3 kΩ")

UART_RX = Pin(15, 10, "UART RX", "Pro Mini TXO, if not on USB", "Divider of 2.2 kΩ over 3.3 kΩ")

SPI_CS = Pin(8, 24, "SPI CE0", "iCEBreaker PMOD1A pin 1")
SPI_MOSI = Pin(10, 19, "SPI MOSI", "iCEBreaker PMOD1A pin 2")
SPI_MISO = Pin(9, 21, "SPI MISO", "iCEBreaker PMOD1A pin 3")
SPI_SCLK = Pin(11, 23, "SPI SCLK", "iCEBreaker PMOD1A pin 4")

PINS = (UART_RX, BUTTON, BUZZER, LOW_BATTERY, CHARGER_SENSE, SPI_MOSI, SPI_MISO, SPI_SCLK, SPI_CS)
