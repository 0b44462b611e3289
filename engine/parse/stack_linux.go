package parse

/*
#define _GNU_SOURCE
#include <pthread.h>

// New threads take their stack size from "ulimit -s", and get only 2 MiB where
// that is unlimited, which is too little for MaxDepth. This runs before the Go
// runtime starts any thread.
__attribute__((constructor)) static void raise_thread_stack_size(void) {
	const size_t wanted = 8 << 20;
	pthread_attr_t attr;
	size_t size;
	if (pthread_getattr_default_np(&attr) != 0) return;
	if (pthread_attr_getstacksize(&attr, &size) == 0 && size < wanted) {
		pthread_attr_setstacksize(&attr, wanted);
		pthread_setattr_default_np(&attr);
	}
	pthread_attr_destroy(&attr);
}
*/
import "C"
