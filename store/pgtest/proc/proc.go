// Package proc runs the servers that tests and benchmarks start: it finds them a
// port, keeps their output, and makes sure that they end.
package proc

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"sync"
	"syscall"
	"time"
)

// Patience is how long anything is waited for. It is generous, because a
// deadline only has to turn a hang into a failure.
const Patience = 90 * time.Second

// Process is a running or ended child.
type Process struct {
	cmd    *exec.Cmd
	output lockedBuffer
	ended  chan struct{}
	err    error
}

// Start runs cmd and collects its output. On Linux it ends with this process at the latest.
func Start(cmd *exec.Cmd) (*Process, error) {
	p := &Process{cmd: cmd, ended: make(chan struct{})}
	cmd.Stdout, cmd.Stderr = &p.output, &p.output
	if cmd.SysProcAttr == nil {
		cmd.SysProcAttr = &syscall.SysProcAttr{}
	}
	endWithParent(cmd.SysProcAttr)
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	go func() {
		p.err = cmd.Wait()
		close(p.ended)
	}()
	return p, nil
}

// PID returns the process's id.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Output returns what the process has written so far, to both streams.
func (p *Process) Output() string { return p.output.String() }

// Ended reports whether the process has ended.
func (p *Process) Ended() bool {
	select {
	case <-p.ended:
		return true
	default:
		return false
	}
}

// Stop sends the signal, waits for the end and returns the exit error.
func (p *Process) Stop(signal os.Signal) error {
	if err := p.cmd.Process.Signal(signal); err != nil && !errors.Is(err, os.ErrProcessDone) {
		return err
	}
	select {
	case <-p.ended:
		return p.err
	case <-time.After(Patience):
		return errors.Join(fmt.Errorf("%s ignored %v", p.cmd.Path, signal), p.cmd.Process.Kill())
	}
}

// WaitUntil tries ready until it succeeds, and gives up if the process ends.
func (p *Process) WaitUntil(ready func() error) error {
	var last error
	Eventually(func() bool {
		last = ready()
		return last == nil || p.Ended()
	})
	if last != nil {
		return fmt.Errorf("%s did not become ready: %w\n%s", p.cmd.Path, last, p.Output())
	}
	return nil
}

// Eventually reports whether done became true within Patience.
func Eventually(done func() bool) bool {
	const longestPause = 50 * time.Millisecond
	deadline := time.Now().Add(Patience)
	for pause := time.Millisecond; !done(); pause = min(2*pause, longestPause) {
		if time.Now().After(deadline) {
			return false
		}
		time.Sleep(pause)
	}
	return true
}

// ReserveAddr returns a loopback address that stays the caller's until release,
// also while its server is down. The port lies below the range that the kernel
// hands out, and holding its UDP twin keeps other test processes off it.
func ReserveAddr() (addr string, release func(), err error) {
	const firstPort, ports, attempts = 20000, 12000, 200
	for range attempts {
		addr = fmt.Sprintf("127.0.0.1:%d", firstPort+rand.IntN(ports))
		var twin net.PacketConn
		if twin, err = net.ListenPacket("udp", addr); err != nil {
			continue
		}
		var probe net.Listener
		if probe, err = net.Listen("tcp", addr); err == nil {
			// A fork in another goroutine may hold a copy of the probe for a moment.
			_ = probe.Close()
			Eventually(func() bool { return Dial(addr) != nil })
			return addr, func() { _ = twin.Close() }, nil
		}
		_ = twin.Close()
	}
	return "", nil, fmt.Errorf("no free port: %w", err)
}

// Dial fails unless something listens at addr.
func Dial(addr string) error {
	conn, err := net.DialTimeout("tcp", addr, Patience)
	if err != nil {
		return err
	}
	return conn.Close()
}

type lockedBuffer struct {
	mu  sync.Mutex
	buf bytes.Buffer
}

func (b *lockedBuffer) Write(data []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buf.Write(data)
}

func (b *lockedBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buf.String()
}
