//go:build !linux

package server

import "net"

// direct has nothing to offer where system calls must go through libc.
func direct(conn net.Conn) net.Conn { return conn }
