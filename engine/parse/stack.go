package parse

/*
#include <pthread.h>

extern void cdbquotaServeDeepCalls(void);

static void *serve(void *unused) {
	cdbquotaServeDeepCalls();
	return 0;
}

static int start_thread(size_t stack_bytes) {
	pthread_attr_t attr;
	pthread_t thread;
	int err = pthread_attr_init(&attr);
	if (err != 0) return err;
	err = pthread_attr_setstacksize(&attr, stack_bytes);
	if (err == 0) err = pthread_create(&thread, &attr, serve, 0);
	pthread_attr_destroy(&attr);
	return err;
}
*/
import "C"

import (
	"sync/atomic"

	"cdbquota/engine/sqlerr"
)

const (
	// shallowDepth fits the stack of any thread.
	shallowDepth = 16
	// largeStackBytes holds MaxDepth even if the C code was compiled without optimization.
	largeStackBytes = 64 << 20
	// The threads never end, because the parser uses up a pthread key in each.
	maxThreads = 4
)

var (
	deepCalls = make(chan func())
	threads   atomic.Int32
)

// onLargeStack runs f where the C code that it calls has room for MaxDepth. The
// stacks of Go's own threads depend on the system and on "ulimit -s".
func onLargeStack(f func()) error {
	panicked := make(chan any, 1)
	call := func() {
		defer func() { panicked <- recover() }()
		f()
	}
	select {
	case deepCalls <- call:
	default:
		if n := threads.Load(); n < maxThreads && threads.CompareAndSwap(n, n+1) && C.start_thread(largeStackBytes) != 0 {
			threads.Add(-1)
			return sqlerr.New(sqlerr.OutOfMemory, "could not start a thread for the parser")
		}
		deepCalls <- call
	}
	if cause := <-panicked; cause != nil {
		panic(cause)
	}
	return nil
}

//export cdbquotaServeDeepCalls
func cdbquotaServeDeepCalls() {
	for call := range deepCalls {
		call()
	}
}
