# Sets up one NATS node on Amazon Linux 2023. The stack puts REGION, VOLUME, PARAMETERS and NODE before this.
set -euo pipefail

# The volume is attached once the instance exists, and may hold an earlier instance's data.
device=/dev/disk/by-id/nvme-Amazon_Elastic_Block_Store_${VOLUME/-/}
until [[ -e $device ]]; do sleep 2; done
blkid "$device" || mkfs.xfs "$device"
mkdir -p /var/lib/nats /etc/nats
echo "$device /var/lib/nats xfs defaults,nofail 0 2" >>/etc/fstab
mount /var/lib/nats
useradd --system --home-dir /var/lib/nats --shell /sbin/nologin nats
chown -R nats: /var/lib/nats

# Each start fetches the program and its configuration, so an upgrade is a deploy and a rolling restart.
cat >/usr/local/sbin/nats-fetch <<FETCH
#!/bin/bash
set -euo pipefail
export AWS_REGION=$REGION
get() { aws ssm get-parameter --name "$PARAMETERS/\$1" --query Parameter.Value --output text; }
{ get $NODE; get trust; } >/etc/nats/next.conf
aws s3 cp --quiet "\$(get program)" /usr/local/bin/nats-server.next
chmod 755 /usr/local/bin/nats-server.next
/usr/local/bin/nats-server.next --version
mv /usr/local/bin/nats-server.next /usr/local/bin/nats-server
mv /etc/nats/next.conf /etc/nats/server.conf
FETCH
chmod 755 /usr/local/sbin/nats-fetch

cat >/etc/systemd/system/nats.service <<'UNIT'
[Unit]
Description=NATS
Wants=network-online.target
After=network-online.target
RequiresMountsFor=/var/lib/nats
StartLimitIntervalSec=0

[Service]
# As root; if it fails, the last good copies are used.
ExecStartPre=-+/usr/local/sbin/nats-fetch
ExecStart=/usr/local/bin/nats-server --config /etc/nats/server.conf
User=nats
Restart=always
RestartSec=2
LimitNOFILE=1048576
NoNewPrivileges=true
ProtectSystem=strict
ReadWritePaths=/var/lib/nats

[Install]
WantedBy=multi-user.target
UNIT
systemctl enable --now nats
