%YAML 1.1
---
# Suricata for this example, and as the tests' oracle. Every address is everyone's, the ports are
# its usual ones, and it reads one file and opens no socket.
vars:
  address-groups:
    AIM_SERVERS: any
    DC_SERVERS: any
    DNP3_CLIENT: any
    DNP3_SERVER: any
    DNS_SERVERS: any
    EXTERNAL_NET: any
    HOME_NET: any
    HTTP_SERVERS: any
    SMTP_SERVERS: any
    SQL_SERVERS: any
    TELNET_SERVERS: any
  port-groups:
    DNP3_PORTS: "20000"
    FILE_DATA_PORTS: "[$HTTP_PORTS,110,143]"
    FTP_PORTS: "21"
    HTTP_PORTS: "80"
    MODBUS_PORTS: "502"
    ORACLE_PORTS: "1521"
    SHELLCODE_PORTS: "!80"
    SSH_PORTS: "22"

outputs:
  - eve-log:
      enabled: yes
      filetype: regular
      filename: eve.json
      types:
        - alert:
            metadata: no

# No alert is to be lost to a limit.
packet-alert-max: 255
flow:
  memcap: 1gb
stream:
  memcap: 1gb
  reassembly:
    memcap: 2gb
    depth: 1mb
app-layer:
  protocols:
    http:
      libhtp:
        default-config:
          personality: IDS
          request-body-limit: 100kb
          response-body-limit: 100kb

stats:
  enabled: no
unix-command:
  enabled: no
