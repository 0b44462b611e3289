package sqlfuncs

import (
	"crypto/rand"
	"encoding/base64"
	"fmt"
	"regexp"

	"github.com/xdg-go/scram"
)

// These match the salts that the server shows for users who do not exist.
const (
	saltBytes       = 16
	scramIterations = 4096
)

const maxPasswordBytes = 1024

var (
	verifierPattern = regexp.MustCompile(
		`^SCRAM-SHA-256\$[1-9][0-9]{0,6}:(?:[A-Za-z0-9+/]{4})+(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?\$[A-Za-z0-9+/]{43}=:[A-Za-z0-9+/]{43}=$`)
	md5Pattern = regexp.MustCompile(`^md5[0-9a-f]{32}$`)
)

// verifierOf returns the stored form of a password. As in PostgreSQL, a text
// that already is a verifier is kept, so a client need not send the password.
func verifierOf(password string) (string, error) {
	switch {
	case password == "":
		return "", invalid("a password must not be empty")
	case len(password) > maxPasswordBytes:
		return "", invalid("a password may have at most %d bytes", maxPasswordBytes)
	case md5Pattern.MatchString(password):
		return "", invalid("an MD5 hash cannot serve as a password").WithHint("Send the password, or its SCRAM-SHA-256 verifier.")
	case verifierPattern.MatchString(password):
		return password, nil
	}
	client, err := scram.SHA256.NewClient("", password, "")
	if err != nil {
		// Clients use a password that SASLprep refuses as it is.
		if client, err = scram.SHA256.NewClientUnprepped("", password, ""); err != nil {
			return "", invalid("the password cannot be used")
		}
	}
	salt := make([]byte, saltBytes)
	rand.Read(salt)
	keys, err := client.GetStoredCredentialsWithError(scram.KeyFactors{Salt: string(salt), Iters: scramIterations})
	if err != nil {
		return "", fmt.Errorf("deriving a password's keys: %w", err)
	}
	encode := base64.StdEncoding.EncodeToString
	return fmt.Sprintf("SCRAM-SHA-256$%d:%s$%s:%s", scramIterations, encode(salt), encode(keys.StoredKey), encode(keys.ServerKey)), nil
}
