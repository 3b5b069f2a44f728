package catalog

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/graphrf/qgrf/internal/files/atomicfile"
	"github.com/graphrf/qgrf/internal/files/input"
)

// DefaultBaseURL serves each Dataset.Upstream.
const DefaultBaseURL = "https://raw.githubusercontent.com"

const (
	maxDownload  = 64 << 20
	attempts     = 5
	maxWait      = 2 * time.Minute
	fetchTimeout = 5 * time.Minute
)

var (
	errNotFound = errors.New("not found")
	// errForbidden is how a bucket that cannot be listed says that a file is missing.
	errForbidden = errors.New("403 Forbidden")
)

// busyError is a server's request to come back later.
type busyError struct {
	error
	response *http.Response
}

// retryAfter reads the header of that name, which RFC 9110 allows as seconds or as a date.
func retryAfter(response *http.Response) (wait time.Duration, given bool) {
	const century = 100 * 365 * 24 * 60 * 60 // A Duration holds no more than three.
	text := response.Header.Get("Retry-After")
	if seconds, err := strconv.ParseUint(text, 10, 64); err == nil || errors.Is(err, strconv.ErrRange) {
		return time.Duration(min(seconds, century)) * time.Second, true
	}
	if date, err := http.ParseTime(text); err == nil {
		return min(time.Until(date), century*time.Second), true
	}
	return 0, false
}

// pause waits as a server has asked, or returns its refusal if that would take too long.
func pause(ctx context.Context, wait time.Duration, refusal error) error {
	if wait > maxWait {
		return tryLater(refusal, wait)
	}
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(wait):
		return nil
	}
}

func tryLater(refusal error, wait time.Duration) error {
	return fmt.Errorf("%w; try again in %v", refusal, max(wait.Round(time.Second), time.Minute))
}

// beforeRedirect heeds a Retry-After on a redirect, which is the least time to wait before following it.
func beforeRedirect(next *http.Request, earlier []*http.Request) error {
	const mostRedirects = 10 // as in net/http
	if len(earlier) >= mostRedirects {
		return fmt.Errorf("stopped after %d redirects", mostRedirects)
	}
	wait, _ := retryAfter(next.Response)
	return pause(next.Context(), wait, errors.New(next.Response.Status))
}

func (d Dataset) matches(data []byte) bool { return fmt.Sprintf("%x", sha256.Sum256(data)) == d.SHA256 }

// Intact reports whether the file at path is the data set, by its SHA-256.
func (d Dataset) Intact(path string) bool {
	data, err := os.ReadFile(path)
	return err == nil && d.matches(data)
}

// Fetch downloads a data set into Home, unless it is there intact, and reports
// whether it did. Nothing is written unless the SHA-256 is right. An empty
// baseURL is DefaultBaseURL. Any other may also serve a copy of a data folder.
func (c Catalog) Fetch(ctx context.Context, d Dataset, baseURL string) (downloaded bool, err error) {
	home, err := c.Home()
	if err != nil {
		return false, err
	}
	path := filepath.Join(home, d.Path)
	if d.Intact(path) {
		return false, nil
	}
	base := strings.TrimSuffix(cmp.Or(baseURL, DefaultBaseURL), "/")
	data, err := download(ctx, base+"/"+d.Upstream)
	if (errors.Is(err, errNotFound) || errors.Is(err, errForbidden)) && base != DefaultBaseURL {
		data, err = download(ctx, base+"/"+d.Path)
	}
	if err == nil && !d.matches(data) {
		err = fmt.Errorf("the download has SHA-256 %x, not %s", sha256.Sum256(data), d.SHA256)
	}
	if err == nil {
		err = os.MkdirAll(filepath.Dir(path), 0o777)
	}
	if err == nil {
		err = atomicfile.WriteBytes(ctx, path, data)
	}
	if err != nil {
		return false, fmt.Errorf("fetching %s: %w", d.Name, err)
	}
	return true, nil
}

func download(ctx context.Context, url string) ([]byte, error) {
	for attempt := 0; ; attempt++ {
		data, err := get(ctx, url)
		busy, ok := errors.AsType[busyError](err)
		if !ok {
			return data, err
		}
		wait, given := retryAfter(busy.response)
		if !given {
			wait = time.Second << attempt
		}
		if attempt+1 == attempts {
			return nil, tryLater(err, wait)
		}
		if err := pause(ctx, wait, err); err != nil {
			return nil, err
		}
	}
}

func get(ctx context.Context, url string) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return nil, err
	}
	response, err := (&http.Client{Timeout: fetchTimeout, CheckRedirect: beforeRedirect}).Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	switch response.StatusCode {
	case http.StatusOK:
	case http.StatusNotFound:
		return nil, fmt.Errorf("%s: %w", request.URL.Redacted(), errNotFound)
	case http.StatusForbidden:
		return nil, fmt.Errorf("%s: %w", request.URL.Redacted(), errForbidden)
	case http.StatusTooManyRequests, http.StatusServiceUnavailable:
		return nil, busyError{fmt.Errorf("%s: %s", request.URL.Redacted(), response.Status), response}
	default:
		return nil, fmt.Errorf("%s: %s", request.URL.Redacted(), response.Status)
	}
	data, err := input.ReadUpTo(response.Body, 0, maxDownload)
	if errors.Is(err, io.ErrUnexpectedEOF) {
		err = errors.New("the download was cut short")
	}
	return data, err
}
