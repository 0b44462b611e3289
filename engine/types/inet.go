package types

import (
	"net/netip"
	"strings"
)

// Inet is a host address with the length of its network's prefix.
var Inet = define(&Type{OID: 869, Name: "inet", SQLName: "inet", Category: CategoryNetwork, Len: -1, Preferred: true}, 1041)

// The address families of the binary form.
const (
	familyIPv4 = 2
	familyIPv6 = 3
)

func init() {
	setStringCodec(Inet)
	Inet.ParseText, Inet.ParseBinary = parseInet, parseBinaryInet
	Inet.AppendText = func(_ *Env, buf []byte, v Value) []byte {
		if p := v.Inet(); !p.IsSingleIP() {
			return p.AppendTo(buf)
		}
		return v.Inet().Addr().AppendTo(buf)
	}
	Inet.AppendBinary = func(_ *Env, buf []byte, v Value) []byte {
		p := v.Inet()
		address := p.Addr().AsSlice()
		return append(append(buf, v.Str()[0], byte(p.Bits()), 0, byte(len(address))), address...)
	}
	complete(Inet)
}

// NewInet returns an inet. Its string sorts as PostgreSQL sorts addresses: by
// family, network, prefix length and host.
func NewInet(p netip.Prefix) Value {
	family := byte(familyIPv6)
	if p.Addr().Is4() {
		family = familyIPv4
	}
	key := append(append([]byte{family}, p.Masked().Addr().AsSlice()...), byte(p.Bits()))
	return NewString(string(append(key, p.Addr().AsSlice()...)))
}

// Inet returns the address and the prefix length of an inet.
func (v Value) Inet() netip.Prefix {
	s := v.Str()
	addr, _ := netip.AddrFromSlice([]byte(s[len(s)/2+1:]))
	return netip.PrefixFrom(addr, int(s[len(s)/2]))
}

func parseInet(_ *Env, text string) (Value, error) {
	p, err := netip.ParsePrefix(text)
	if !strings.ContainsAny(text, "/%") {
		var addr netip.Addr
		addr, err = netip.ParseAddr(text)
		p = netip.PrefixFrom(addr, addr.BitLen())
	}
	if err != nil {
		return Null, InvalidText(Inet, text)
	}
	return NewInet(p), nil
}

func parseBinaryInet(_ *Env, data []byte) (Value, error) {
	const headerBytes = 4
	if len(data) > headerBytes {
		addr, _ := netip.AddrFromSlice(data[headerBytes:])
		if p := netip.PrefixFrom(addr, int(data[1])); p.IsValid() && NewInet(p).Str()[0] == data[0] {
			return NewInet(p), nil
		}
	}
	return Null, InvalidBinary(Inet)
}
