"""One connection of slixmpp's, driven from plain test code."""

import ssl
from xml.etree.ElementTree import fromstring
from xml.sax.saxutils import quoteattr

from slixmpp import ClientXMPP
from slixmpp.exceptions import IqError

from bench.prosody_server import PASSWORD

BLOCKING = "urn:xmpp:blocking"
SPAM = "<report xmlns='urn:xmpp:reporting:1' reason='urn:xmpp:reporting:spam'/>"
PATIENCE = 30
_UNUSED_TLS = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)  # slixmpp's own would load every certificate


def error_of(stanza):
    """Its type and conditions, such as "cancel not-acceptable blocked"."""
    error = stanza.xml.find("{jabber:client}error")
    names = [child.tag.rpartition("}")[2] for child in error]
    return " ".join([error.get("type"), *(name for name in names if name != "text")])


def items(jids):
    return "".join(f"<item jid={quoteattr(jid)}/>" for jid in jids)


class Resource:
    def __init__(self, loop, port, jid):
        self.full, self.jid = jid, jid.partition("/")[0]
        self.host = self.jid.partition("@")[2]
        self._run, self._inbox = loop.run_until_complete, []
        self._run(self._connect(port))

    async def _connect(self, port):
        plain = {"feature_mechanisms": {"unencrypted_plain": True}}
        self.xmpp = xmpp = ClientXMPP(self.full, PASSWORD, plugin_config=plain, ssl_context=_UNUSED_TLS)
        xmpp.enable_direct_tls = xmpp.enable_starttls = False
        xmpp.enable_plaintext = True
        xmpp.auto_authorize, xmpp.auto_subscribe = None, False
        xmpp.register_plugin("xep_0191")
        xmpp.register_plugin("xep_0199")
        xmpp.connect("127.0.0.1", port)
        await xmpp.wait_until("session_start", PATIENCE)
        xmpp.add_filter("in", lambda stanza: self._inbox.append(stanza) or stanza)

    def close(self):
        self._run(self._close())

    async def _close(self):
        await self.xmpp.disconnect(wait=0.5)

    def ask(self, kind, payload, to=None):
        """The answer, which may be an error."""
        iq = self.xmpp.make_iq(itype=kind, ito=to)
        iq["id"] = self.xmpp.new_id()
        iq.append(fromstring(payload))
        return self._answer(lambda: iq.send(timeout=PATIENCE))

    def _answer(self, send):
        async def exchange():
            try:
                return await send()
            except IqError as error:
                return error.iq

        answer = self._run(exchange())
        self._inbox = [each for each in self._inbox if each is not answer]
        return answer

    def sync(self):
        """Prosody works in order, so after this it has dealt with all that went before."""
        self.ask("get", "<ping xmlns='urn:xmpp:ping'/>", self.host)

    def features(self):
        """Those that their server announces."""
        answer = self.ask("get", "<query xmlns='http://jabber.org/protocol/disco#info'/>", self.host)
        return {each.get("var") for each in answer.xml.findall("*/{*}feature")}

    def send(self, xml):
        self.xmpp.send_raw(xml)
        self.sync()

    def say(self, to, text="Hello", kind="chat"):
        self.send(f"<message to={quoteattr(to)} type='{kind}'><body>{text}</body></message>")

    def received(self):
        """What has come since the last look."""
        self.sync()
        stanzas, self._inbox = self._inbox, []
        return stanzas

    def texts(self):
        return [each["body"] for each in self.received() if each.name == "message" and each["body"]]

    def errors(self):
        return [error_of(each) for each in self.received() if each["type"] == "error"]

    def presences(self):
        seen = [each for each in self.received() if each.name == "presence"]
        return [(each["from"].full, each["type"]) for each in seen if each["from"].bare != self.jid]

    def pushes(self):
        commands = [each.xml.find(f"{{{BLOCKING}}}*") for each in self.received() if each["type"] == "set"]
        return [
            (each.tag.rpartition("}")[2], sorted(item.get("jid") for item in each))
            for each in commands
            if each is not None
        ]

    def reaches(self, other):
        self.say(other.full, "Are you there?")
        return "Are you there?" in other.texts()

    def command(self, name, *jids):
        """Gives "ok" or the error. slixmpp's own calls can send neither an empty command nor a bad JID."""
        answer = self.ask("set", f"<{name} xmlns='{BLOCKING}'>{items(jids)}</{name}>")
        return "ok" if answer["type"] == "result" else error_of(answer)

    def block(self, *jids):
        assert self._answer(lambda: self.xmpp.plugin["xep_0191"].block(list(jids)))["type"] == "result"

    def unblock(self, *jids):
        assert self._answer(lambda: self.xmpp.plugin["xep_0191"].unblock(list(jids)))["type"] == "result"

    def blocklist(self):
        answer = self._answer(self.xmpp.plugin["xep_0191"].get_blocked)
        if answer["type"] == "error":
            return error_of(answer)
        return sorted(item.get("jid") for item in answer.xml.find(f"{{{BLOCKING}}}blocklist"))

    def befriend(self, other):
        """Subscribe each to the other's presence."""
        for asker, asked in [(self, other), (other, self)]:
            asker.send(f"<presence to='{asked.jid}' type='subscribe'/>")
            asked.send(f"<presence to='{asker.jid}' type='subscribed'/>")
        self.received()
        other.received()
