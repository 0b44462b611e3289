// Package providers tests a running server against stand-ins for the HTTP providers.
package providers
