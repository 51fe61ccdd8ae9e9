#!/bin/sh
# A clinic's WPA2 router, on a second simulated radio in a network namespace of its own. It takes
# over the guest's only wired port, so the device can reach the server by Wi-Fi alone.
# Arguments: the network's name, its password, the server's name, and QEMU's address for it.
set -eu
address=198.51.100.1
start() { name=$1; shift; systemd-run -u "router-$name" -p NetworkNamespacePath=/run/netns/router "$@"; }

modprobe mac80211_hwsim radios=2
udevadm settle
ip netns add router
iw phy "$(cat /sys/class/net/wlan1/phy80211/name)" set netns name router
ip link set eth0 netns router
ip -n router address add 192.0.2.15/24 dev eth0
ip -n router address add $address/24 dev wlan1
for port in lo eth0 wlan1; do ip -n router link set $port up; done

cat >/run/router.conf <<END
network={
    mode=2
    frequency=2437
    ssid="$1"
    psk="$2"
    key_mgmt=WPA-PSK
    proto=RSN
    pairwise=CCMP
    group=CCMP
}
END
start radio wpa_supplicant -i wlan1 -c /run/router.conf
start names dnsmasq --keep-in-foreground --no-resolv --no-ping --dhcp-leasefile=/run/router.leases \
    --dhcp-range=198.51.100.10,198.51.100.20 --address="/$3/$address" --local="/$3/"
start server systemd-socket-activate -l $address:3306 /usr/lib/systemd/systemd-socket-proxyd "$4"
