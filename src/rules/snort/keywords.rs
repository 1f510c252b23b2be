//! All that patgen knows of each keyword: which dialects have it, and what it does to a match.
//!
//! The names are those of Suricata 8's `--list-keywords` with their older spellings, of Snort 3's
//! rule options and inspectors, and of Snort 2.9's manual.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::dialect::Dialects;
use crate::pattern::HeaderByte;
use crate::rules::buffers::{Buffer, Message, Transform};
use crate::rules::conditions::Place;
use crate::rules::forms::Form;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It says nothing about the payload.
    Note,
    /// It tests something that the host must check, and leaves the cursor where it is.
    Test,
    /// The same, but it may move the cursor.
    Move,
    /// It tests a byte of a frame's headers.
    HeaderTest(HeaderByte),
    /// The tests of numbers and lengths that a core can make, unless they have options that it can't.
    ByteTest,
    ByteJump,
    DataTest,
    /// Bytes to look for.
    Content,
    /// The same, in the URI.
    UriContent,
    /// A content that is given only by its hash.
    Digest,
    /// It changes the content before it.
    Modifier(Modifier),
    /// It puts the content before it into a buffer.
    BufferModifier(Buffer),
    /// It selects the buffer of the contents after it.
    Sticky(Buffer),
    Transform(Transform),
    /// It lets the rule hold without the buffer.
    Absent,
    /// It limits the length of the packet, or of the buffer.
    PacketSize,
    BufferSize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Modifier {
    Place(Place),
    Nocase,
    FastPattern,
    StartsWith,
    EndsWith,
    Width,
    Endian,
}

const SNORT2: Dialects = Dialects::SNORT2;
const SNORT3: Dialects = Dialects::SNORT3;
const SURICATA: Dialects = Dialects::SURICATA;
const SNORT: Dialects = Dialects::SNORT;
const CLASSIC: Dialects = Dialects::CLASSIC;
const ALL: Dialects = Dialects::ALL;

const fn sticky(form: Form, message: Message) -> Role {
    Role::Sticky(Buffer { form, message })
}

const fn after_content(form: Form, message: Message) -> Role {
    Role::BufferModifier(Buffer { form, message })
}

const fn place(place: Place) -> Role {
    Role::Modifier(Modifier::Place(place))
}

/// The buffer of `uricontent`.
pub const URI: Buffer = Buffer {
    form: Form::Uri,
    message: Message::Request,
};

/// A keyword that two dialects use differently has two rows.
#[rustfmt::skip]
const TABLE: &[(Dialects, Role, &str)] = {
    use Form::*;
    use Message::*;
    &[
    // What a rule is, and what it asks of headers and of flows.
    (ALL, Role::Note, "ack classtype detection_filter flow fragbits fragoffset gid icmp_id icmp_seq \
        id ipopts metadata msg priority reference replace rev seq sid tag tos ttl window"),
    (CLASSIC, Role::Note, "rawbytes sameip threshold"),
    (SURICATA.with(SNORT3), Role::Note, "target"),
    (SNORT, Role::Note, "session soid stream_reassemble"),
    (SNORT2, Role::Note, "activated_by activates count hash length logto react resp stateless"),
    (SNORT3, Role::Note, "enable fast_pattern_length fast_pattern_offset file_meta rem service"),
    (SURICATA, Role::Note, "alert bypass config filestore nfq_set_mark noalert prefilter requires tcp.ack \
        tcp.seq tcp.window tls.store tls_store"),
    (ALL, Role::HeaderTest(HeaderByte::TcpFlags), "flags"),
    (SURICATA, Role::HeaderTest(HeaderByte::TcpFlags), "tcp.flags"),
    (ALL, Role::HeaderTest(HeaderByte::IcmpType), "itype"),
    (ALL, Role::HeaderTest(HeaderByte::IcmpCode), "icode"),
    (ALL, Role::HeaderTest(HeaderByte::IpProtocol), "ip_proto"),

    // Contents, and their modifiers. Snort 3 has those after commas, within the content's option.
    (ALL, Role::Content, "content"),
    (CLASSIC, Role::UriContent, "uricontent"),
    (SNORT2, Role::Digest, "protected_content"),
    (CLASSIC, Role::Modifier(Modifier::Nocase), "nocase"),
    (CLASSIC, Role::Modifier(Modifier::FastPattern), "fast_pattern"),
    (CLASSIC, place(Place::Offset), "offset"),
    (CLASSIC, place(Place::Depth), "depth"),
    (CLASSIC, place(Place::Distance), "distance"),
    (CLASSIC, place(Place::Within), "within"),
    (SURICATA, Role::Modifier(Modifier::StartsWith), "startswith"),
    (SURICATA, Role::Modifier(Modifier::EndsWith), "endswith"),
    (SNORT3, Role::Modifier(Modifier::Width), "width"),
    (SNORT3, Role::Modifier(Modifier::Endian), "endian"),
    (ALL, Role::PacketSize, "dsize"),
    (SURICATA, Role::BufferSize, "bsize"),
    (SURICATA, Role::Absent, "absent"),

    // Numbers and lengths.
    (ALL, Role::ByteTest, "byte_test"),
    (ALL, Role::ByteJump, "byte_jump"),
    (ALL, Role::DataTest, "isdataat"),

    // Other tests that may move the cursor.
    (ALL, Role::Move, "asn1 base64_decode byte_extract byte_math pcre"),
    (SNORT, Role::Move, "sd_pattern"),
    (SNORT3, Role::Move, "ber_data ber_skip md5 regex sha256 sha512 so"),
    (SURICATA, Role::Move, "lua luajit"),

    // The other tests.
    (ALL, Role::Test, "dce_iface dce_opnum dnp3_func dnp3_ind dnp3_obj flowbits rpc ssl_state ssl_version \
        stream_size"),
    (CLASSIC, Role::Test, "ftpbounce urilen"),
    (SNORT, Role::Test, "cip_attribute cip_class cip_conn_path_class cip_instance cip_req cip_rsp cip_status \
        cvs enip_req enip_rsp file_type gtp_type gtp_version modbus_func modbus_unit s7commplus_func \
        s7commplus_opcode sip_method sip_stat_code"),
    (ALL, Role::Test, "cip_service enip_command"),
    (SNORT2, Role::Test, "appid file_group http_encode"),
    (SNORT3, Role::Test, "appids bufferlen http_header_test http_max_header_line http_max_trailer_line \
        http_num_cookies http_num_headers http_num_trailers http_trailer_test http_version_match iec104_apci_type \
        iec104_asdu_func mms_func opcua_msg_service opcua_msg_type opcua_node_id opcua_node_namespace_index"),
    (SURICATA, Role::Test, "app-layer-event app-layer-protocol app-layer-state datarep dataset dcerpc.iface \
        dcerpc.opnum decode-event dhcp.leasetime dhcp.rebinding_time dhcp.renewal_time dns.opcode dns.rcode \
        dns.rrtype engine-event enip.capabilities enip.cip_attribute enip.cip_class enip.cip_extendedstatus \
        enip.cip_instance enip.cip_status enip.device_type enip.identity_status enip.product_code \
        enip.protocol_version enip.revision enip.serial enip.state enip.status enip.vendor_id entropy fileext \
        filemagic filemd5 filename filesha1 filesha256 filesize flow.age flow.bytes flow.bytes_toclient \
        flow.bytes_toserver flow.elephant flow.pkts flow.pkts_toclient flow.pkts_toserver flowint flowvar \
        ftp.dynamic_port ftp.mode ftp.reply_received ftpdata_command geoip hostbits http2.errorcode \
        http2.frametype http2.priority http2.settings http2.size_update http2.window icmpv4-csum icmpv6-csum \
        icmpv6.mtu ike.chosen_sa_attribute ike.exchtype ike.key_exchange_payload_length ike.nonce_payload_length \
        iprep ipv4-csum krb5.ticket_encryption krb5_err_code krb5_msg_type l3_proto ldap.request.operation \
        ldap.responses.count ldap.responses.operation ldap.responses.result_code modbus \
        mqtt.connack.return_code mqtt.connack.session_present mqtt.connect.flags mqtt.flags mqtt.protocol_version \
        mqtt.qos mqtt.reason_code mqtt.type nfs.procedure nfs.version nfs_procedure nfs_version ntp.mode \
        ntp.stratum ntp.version pktvar rfb.secresult rfb.sectype smb.version snmp.pdu_type snmp.trap_type \
        snmp.version ssh.protoversion ssh.softwareversion stream-event tcp.mss tcp.session tcp.wscale tcpv4-csum \
        tcpv6-csum template2 tls.cert_chain_len tls.fingerprint tls.issuerdn tls.subject tls.version \
        tls_cert_expired tls_cert_notafter tls_cert_notbefore tls_cert_valid udpv4-csum udpv6-csum vlan.id \
        vlan.layers websocket.flags websocket.mask websocket.opcode xbits"),

    // The payload.
    (ALL, Role::Sticky(Buffer::PACKET), "pkt_data"),
    (SNORT3, Role::Sticky(Buffer::PACKET), "raw_data"),

    // HTTP, as Snort 2 and Suricata name it after a content.
    (CLASSIC, Role::BufferModifier(URI), "http_uri"),
    (CLASSIC, after_content(RequestLine, Request), "http_method http_raw_uri"),
    (CLASSIC, after_content(Body, Request), "http_client_body"),
    (CLASSIC, after_content(StatusLine, Response), "http_stat_code http_stat_msg"),
    (CLASSIC, after_content(Plain, Http), "http_cookie http_raw_header"),
    (CLASSIC, after_content(Headers, Http), "http_header"),
    (SNORT2, after_content(Plain, Http), "http_raw_cookie"),
    (SURICATA, after_content(Plain, Request), "http_raw_host"),
    (SURICATA, after_content(Body, Response), "http_server_body"),
    (SURICATA, after_content(Host, Request), "http_host"),
    (SURICATA, after_content(Field("\nuser-agent"), Request), "http_user_agent"),

    // HTTP in Snort 3, which also undoes the escapes of a form's body.
    (SNORT3, Role::Sticky(URI), "http_uri"),
    (SNORT3, sticky(Unescaped, Request), "http_client_body http_param"),
    (SNORT3, sticky(RequestLine, Request), "http_method http_raw_uri"),
    (SNORT3, sticky(Plain, Request), "http_raw_request http_true_ip"),
    (SNORT3, sticky(Plain, Response), "http_raw_status"),
    (SNORT3, sticky(StatusLine, Response), "http_stat_code http_stat_msg"),
    (SNORT3, sticky(Plain, Http), "http_cookie http_raw_body http_raw_cookie http_raw_header http_raw_trailer \
        http_version"),
    (SNORT3, sticky(Headers, Http), "http_header http_trailer"),

    // HTTP in Suricata.
    (SURICATA, Role::Sticky(URI), "http.uri"),
    (SURICATA, sticky(RequestLine, Request), "http.method http.uri.raw"),
    (SURICATA, sticky(Plain, Request), "http.host.raw http.request_line http_request_line"),
    (SURICATA, sticky(Body, Request), "http.request_body"),
    (SURICATA, sticky(Body, Response), "http.response_body"),
    (SURICATA, sticky(Plain, Response), "http.response_line http_response_line"),
    (SURICATA, sticky(StatusLine, Response), "http.stat_code http.stat_msg"),
    (SURICATA, sticky(Plain, Http), "http.header.raw http.protocol http_protocol"),
    (SURICATA, sticky(Host, Request), "http.host"),
    (SURICATA, sticky(Headers, Http), "http.header http.start http_start"),
    (SURICATA, sticky(Headers, Request), "http.request_header http_request_header"),
    (SURICATA, sticky(Headers, Response), "http.response_header http_response_header"),
    (SURICATA, sticky(HeaderNames, Http), "http.header_names http_header_names"),
    (SURICATA, sticky(Field("\naccept"), Request), "http.accept http_accept"),
    (SURICATA, sticky(Field("\naccept-encoding"), Request), "http.accept_enc http_accept_enc"),
    (SURICATA, sticky(Field("\naccept-language"), Request), "http.accept_lang http_accept_lang"),
    (SURICATA, sticky(Field("\nconnection"), Http), "http.connection http_connection"),
    (SURICATA, sticky(Field("\ncontent-length"), Http), "http.content_len http_content_len"),
    (SURICATA, sticky(Field("\ncontent-type"), Http), "http.content_type http_content_type"),
    (SURICATA, sticky(Field("cookie"), Http), "http.cookie"),
    (SURICATA, sticky(Field("\nlocation"), Response), "http.location"),
    (SURICATA, sticky(Field("\nreferer"), Request), "http.referer http_referer"),
    (SURICATA, sticky(Field("\nserver"), Response), "http.server"),
    (SURICATA, sticky(Field("\nuser-agent"), Request), "http.user_agent"),

    // Files.
    (ALL, sticky(File, Http), "file_data"),
    (SURICATA, sticky(File, Http), "file.data"),
    (SURICATA, sticky(WideName, Own), "file.name"),

    // DNS. Only a question's name is never compressed.
    (SURICATA, sticky(DnsName, Dns), "dns.queries.rrname dns.query dns.query.name dns_query"),
    (SURICATA, sticky(CompressedName, Dns), "dns.additionals.rrname dns.answer.name dns.answers.rrname \
        dns.authorities.rrname dns.response.rrname mdns.additionals.rrname mdns.answers.rrname \
        mdns.authorities.rrname mdns.queries.rrname mdns.response.rrname"),

    // TLS.
    (SURICATA, sticky(ServerName, ClientHello), "tls.sni tls_sni"),
    (SURICATA, sticky(Plain, Certificate), "tls.certs tls.subjectaltname"),
    (SURICATA, sticky(DistinguishedName, Certificate), "tls.cert_issuer tls.cert_subject tls_cert_issuer \
        tls_cert_subject"),
    (SURICATA, sticky(ColonHex, Certificate), "tls.cert_serial tls_cert_serial"),

    // Other protocols. DNP3 has a checksum after every 16 bytes.
    (ALL, sticky(Plain, Own), "dce_stub_data"),
    (ALL, sticky(Scattered, Own), "dnp3_data"),
    (SNORT, sticky(Plain, Own), "gtp_info modbus_data s7commplus_content sip_body sip_header"),
    (SNORT3, sticky(Plain, Own), "http2_frame_header mms_data"),
    (SURICATA, sticky(Scattered, Own), "dnp3.data"),
    (SURICATA, sticky(Folded, Own), "email.url ftp.command"),
    (SURICATA, sticky(WideName, Own), "smb.named_pipe smb.ntlmssp_domain smb.ntlmssp_user smb.share \
        smb_named_pipe smb_share"),
    (SURICATA, sticky(Plain, Own), "dcerpc.stub_data email.cc email.date email.from email.message_id \
        email.received email.subject email.to email.x_mailer enip.product_name enip.service_name frame \
        ftp.command_data ftp.completion_code ftp.reply ike.key_exchange_payload ike.nonce_payload krb5.cname \
        krb5.sname krb5_cname krb5_sname ldap.request.attribute_type ldap.request.dn \
        ldap.responses.attribute_type ldap.responses.dn ldap.responses.message mqtt.connect.clientid \
        mqtt.connect.password mqtt.connect.protocol_string mqtt.connect.username mqtt.connect.willmessage \
        mqtt.connect.willtopic mqtt.publish.message mqtt.publish.topic mqtt.subscribe.topic \
        mqtt.unsubscribe.topic ntp.reference_id pgsql.query rfb.name sdp.attribute sdp.bandwidth \
        sdp.connection_data sdp.email sdp.encryption_key sdp.media.connection_data sdp.media.encryption_key \
        sdp.media.media sdp.media.media_info sdp.origin sdp.phone_number sdp.repeat_time sdp.session_info \
        sdp.session_name sdp.time sdp.timezone sdp.uri sip.content_length sip.content_type sip.from sip.method \
        sip.protocol sip.request_line sip.response_line sip.stat_code sip.stat_msg sip.to sip.uri sip.user_agent \
        sip.via smtp.helo smtp.mail_from smtp.rcpt_to snmp.community snmp.usm ssh.proto ssh.software ssh_proto \
        ssh_software tls.alpn tls.random tls.random_bytes tls.random_time websocket.payload"),

    // What is hashed, printed, decrypted, unpacked or rewritten, and the headers before the payload.
    (ALL, sticky(Derived, Own), "base64_data"),
    (SNORT3, sticky(Derived, Own), "http2_decoded_header js_data script_data vba_data"),
    (SURICATA, sticky(Derived, Own), "file.magic http2.header http2.header_name icmpv4.hdr icmpv6.hdr \
        ike.init_spi ike.resp_spi ike.vendor ip.dst ip.src ipv4.hdr ipv6.hdr ja3.hash ja3.string ja3_hash \
        ja3_string ja3s.hash ja3s.string ja4.hash ja4_hash quic.cyu.hash quic.cyu.string quic.sni quic.ua \
        quic.version ssh-hassh ssh-hassh-server ssh-hassh-server-string ssh-hassh-string ssh.hassh \
        ssh.hassh.server ssh.hassh.server.string ssh.hassh.string tcp.hdr tls.cert_fingerprint \
        tls_cert_fingerprint udp.hdr"),

    // Transforms.
    (SURICATA, Role::Transform(Transform::Case), "header_lowercase to_lowercase to_uppercase"),
    (SURICATA, Role::Transform(Transform::DotPrefix), "dotprefix"),
    (SURICATA, Role::Transform(Transform::Part), "domain pcrexform strip_pseudo_headers tld"),
    (SURICATA, Role::Transform(Transform::UrlDecode), "url_decode"),
    (SURICATA, Role::Transform(Transform::StripWhitespace), "strip_whitespace"),
    (SURICATA, Role::Transform(Transform::CompressWhitespace), "compress_whitespace"),
    (SURICATA, Role::Transform(Transform::Derive), "from_base64 gunzip luaxform to_md5 to_sha1 to_sha256 xor \
        zlib_deflate"),
    ]
};

/// What one keyword means in the dialects that have it.
#[derive(Default)]
pub struct Keyword(Vec<(Dialects, Role)>);

impl Keyword {
    /// `name` is in lower case.
    pub fn named(name: &str) -> Option<&'static Self> {
        static KEYWORDS: LazyLock<FxHashMap<&str, Keyword>> = LazyLock::new(|| {
            let mut keywords: FxHashMap<_, Keyword> = FxHashMap::default();
            for &(dialects, role, names) in TABLE {
                for name in names.split_whitespace() {
                    keywords.entry(name).or_default().0.push((dialects, role));
                }
            }
            keywords
        });
        KEYWORDS.get(name)
    }

    pub fn dialects(&self) -> Dialects {
        (self.0.iter()).fold(Dialects::NONE, |all, row| all.with(row.0))
    }

    /// Its role in the first of these dialects that has it, or else in another.
    pub fn role(&self, dialects: Dialects) -> Role {
        let own = self.0.iter().find(|row| row.0.meets(dialects));
        own.unwrap_or(&self.0[0]).1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_dialect_has_two_rows_for_a_keyword() {
        for name in TABLE.iter().flat_map(|row| row.2.split_whitespace()) {
            let mut seen = Dialects::NONE;
            for &(dialects, _) in &Keyword::named(name).unwrap().0 {
                assert!(!seen.meets(dialects), "{name}");
                seen = seen.with(dialects);
            }
        }
    }
}
