package tables

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"

	bolt "go.etcd.io/bbolt"

	"cdbquota/store/boltfile"
)

// A space is one bucket, whose keys begin with a tag:
//
//	'b' tree bound   a block's entries
//	'h' tree         the tree's head: its numbers of entries and of bytes
//	'r' name         a record
//
// Numbers are big-endian. bbolt has no checksum on its data, so every value
// ends with the CRC-32C of its key and itself.
const (
	spacePrefix = "space/"
	blockTag    = 'b'
	headTag     = 'h'
	recordTag   = 'r'

	checksumBytes = crc32.Size
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func spaceKey(name string) []byte  { return []byte(spacePrefix + name) }
func recordKey(name string) []byte { return append([]byte{recordTag}, name...) }
func headKey(id uint32) []byte     { return binary.BigEndian.AppendUint32([]byte{headTag}, id) }

func blockKey(id uint32, bound string) []byte {
	return append(binary.BigEndian.AppendUint32([]byte{blockTag}, id), bound...)
}

func headValue(size Size) []byte {
	return binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(nil, uint64(size.Entries)), uint64(size.Bytes))
}

func parseHead(key, value []byte) (id uint32, size Size, err error) {
	if len(key) != 4 || len(value) != 16 {
		return 0, size, fmt.Errorf("%w: a tree's head is malformed", boltfile.ErrDamaged)
	}
	size = Size{Entries: int64(binary.BigEndian.Uint64(value)), Bytes: int64(binary.BigEndian.Uint64(value[8:]))}
	return binary.BigEndian.Uint32(key), size, nil
}

func checksum(key, value []byte) uint32 {
	return crc32.Update(crc32.Checksum(key, castagnoli), castagnoli, value)
}

// put stores a value with its checksum, which goes into value's spare capacity.
func put(bucket *bolt.Bucket, key, value []byte) error {
	return bucket.Put(key, binary.BigEndian.AppendUint32(value, checksum(key, value)))
}

// scan visits the keys under a prefix, with the prefix cut off, and verified
// copies of their values.
func scan(bucket *bolt.Bucket, prefix []byte, visit func(key, value []byte) error) error {
	cursor := bucket.Cursor()
	for key, stored := cursor.Seek(prefix); key != nil && bytes.HasPrefix(key, prefix); key, stored = cursor.Next() {
		end := len(stored) - checksumBytes
		if end < 0 || checksum(key, stored[:end]) != binary.BigEndian.Uint32(stored[end:]) {
			return fmt.Errorf("%w: a checksum does not match", boltfile.ErrDamaged)
		}
		if err := visit(key[len(prefix):], bytes.Clone(stored[:end])); err != nil {
			return err
		}
	}
	return nil
}

func deletePrefix(bucket *bolt.Bucket, prefix []byte) error {
	var keys [][]byte
	cursor := bucket.Cursor()
	for key, _ := cursor.Seek(prefix); bytes.HasPrefix(key, prefix); key, _ = cursor.Next() {
		keys = append(keys, bytes.Clone(key))
	}
	for _, key := range keys {
		if err := bucket.Delete(key); err != nil {
			return err
		}
	}
	return nil
}
