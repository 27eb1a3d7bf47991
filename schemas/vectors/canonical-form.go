// Writes canonical-form.json: control commands, and what Go's encoding/json makes of them.
// Usage: go run canonical-form.go > canonical-form.json
package main

import (
	"crypto/ed25519"
	"crypto/x509"
	"encoding/json"
	"fmt"
	"log"
	"math"
	"math/rand"
	"os"
	"runtime"
	"strconv"
	"strings"
)

type target struct {
	Type string `json:"type"`
	ID   string `json:"id,omitempty"`
}

type command struct {
	CommandID string                 `json:"command_id"`
	Command   string                 `json:"command"`
	Target    target                 `json:"target"`
	Params    map[string]interface{} `json:"params"`
	IssuedAt  string                 `json:"issued_at"`
	IssuedBy  string                 `json:"issued_by"`
	ExpiresAt string                 `json:"expires_at"`
}

type vector struct {
	Name      string `json:"name"`
	Input     string `json:"input"`
	Canonical string `json:"canonical"`
	Signature []byte `json:"signature"`
}

const global = `{"type":"global"}`

// The all-zero seed: a key for these vectors and nothing else.
var key = ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// Does what an enclave does: parses the message, and marshals its seven fields again.
func sign(name, target, params string) vector {
	input := fmt.Sprintf(`{"command_id": "c-1", "command": "health.request", "target": %s, "params": %s, `+
		`"issued_at": "2026-01-01T00:00:00Z", "issued_by": "admin", "expires_at": "2026-01-01T00:05:00Z"}`,
		target, params)
	var c command
	if err := json.Unmarshal([]byte(input), &c); err != nil {
		log.Fatal(name, ": ", err)
	}
	canonical := must(json.Marshal(map[string]interface{}{
		"command_id": c.CommandID, "command": c.Command, "target": c.Target, "params": c.Params,
		"issued_at": c.IssuedAt, "issued_by": c.IssuedBy, "expires_at": c.ExpiresAt,
	}))
	return vector{name, input, string(canonical), ed25519.Sign(key, canonical)}
}

// Doubles in 21 digits, so that the shortest form has to be found and cannot be copied.
func doubles(count int, next func() float64) string {
	var texts []string
	for len(texts) < count {
		value := next()
		if size := math.Abs(value); size <= 1<<53 || (size >= 1e21 && size <= math.MaxFloat64) {
			texts = append(texts, strconv.FormatFloat(value, 'e', 20, 64))
		}
	}
	return `{"n":[` + strings.Join(texts, ",") + `]}`
}

func main() {
	random := rand.New(rand.NewSource(1))
	vectors := []vector{
		sign("no params", global, `{}`),
		sign("nil params", global, `null`),
		sign("type before id", `{"id":"e-1","type":"enclave"}`, `{}`),
		sign("empty id", `{"id":"","type":"global"}`, `{}`),
		sign("a target in params is sorted", global, `{"target":{"type":"a","id":""}}`),
		sign("nesting", global, `{"z":[{"b":true,"a":null},[],{}],"a":{"y":false,"x":[[1]]}}`),
		sign("key order", global, `{"b":1,"B":2,"":3,"10":4,"9":5,"é":6,"\uff5e":7,"😀":8,"<":9,"=":10}`),
		sign("escapes", global, `{"s":"<>& \u2028\u2029 \"\\\/ \t\r\n \u0041 '"}`),
		sign("text", global, `{"s":"Zoë Привет 世界 \ud83d\udd11 \ufffd \ufeff \u00a0 \uffff"}`),
		sign("integers", global, `{"n":[0,1,-1,1.0,1e2,100000,9007199254740992,-9007199254740992]}`),
		sign("fractions", global, `{"n":[0.1,1.50,0.000001,0.0000009,1e-7,-1.5e-10,0.30000000000000004]}`),
		sign("extremes", global, `{"n":[1e21,1e23,2e23,5e-324,1e-323,2.2250738585072014e-308,1.7976931348623157e308]}`),
		sign("any bits", global, doubles(100, func() float64 { return math.Float64frombits(random.Uint64()) })),
		sign("everyday sizes", global, doubles(100, func() float64 {
			return random.NormFloat64() * math.Pow10(random.Intn(26)-9)
		})),
	}
	out := json.NewEncoder(os.Stdout)
	out.SetEscapeHTML(false)
	out.SetIndent("", "  ")
	publicKey := must(x509.MarshalPKIXPublicKey(key.Public()))
	if err := out.Encode(map[string]interface{}{"go": runtime.Version(), "public_key": publicKey, "vectors": vectors}); err != nil {
		log.Fatal(err)
	}
}
