package backups

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net/http"
	"net/url"
	"strings"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/credentials"
	"github.com/minio/minio-go/v7/pkg/s3utils"

	"tillhook/models/errs"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/text"
)

// Bucket is at any service that speaks S3.
type Bucket struct {
	Address string `json:"address"`
	Name    string `json:"name"`
	KeyID   string `json:"key_id"`
	Secret  string `json:"secret"`
}

func (b Bucket) cleaned() (clean Bucket, err error) {
	typed := text.Address(b.Address)
	if !strings.Contains(typed, "://") {
		typed = "https://" + typed
	}
	clean.Name = strings.Trim(strings.TrimPrefix(text.Unwrap(b.Name), "s3://"), "/")
	address, err := url.Parse(typed)
	if err != nil || address.Hostname() == "" || (address.Scheme != "https" && address.Scheme != "http") || address.User != nil ||
		(strings.Trim(address.Path, "/") != "" && strings.Trim(address.Path, "/") != clean.Name) {
		return clean, errs.Invalid("address", "Enter the service's S3 address, such as https://s3.eu-west-1.amazonaws.com.")
	}
	if clean.Address = address.Scheme + "://" + address.Host; s3utils.CheckValidBucketName(clean.Name) != nil {
		return clean, errs.Invalid("bucket", "Enter the bucket's name alone, with no folder after it.")
	}
	if clean.KeyID, err = text.Key(b.KeyID); err != nil {
		return clean, errs.InField("key_id", err)
	}
	if clean.Secret, err = text.Key(b.Secret); err != nil {
		return clean, errs.InField("secret", err)
	}
	if clean.KeyID == "" || clean.Secret == "" {
		return clean, errs.Invalid("secret", "Enter both the key's id and its secret.")
	}
	return clean, nil
}

type bucketShelf struct {
	Bucket
	naming
	client *minio.Client
}

func (b Bucket) open(names naming, outward http.RoundTripper) (destination, error) {
	scheme, host, _ := strings.Cut(b.Address, "://")
	client, err := minio.New(host, &minio.Options{
		Creds: credentials.NewStaticV4(b.KeyID, b.Secret, ""), Secure: scheme == "https", Transport: outward, MaxRetries: 3,
	})
	return bucketShelf{b, names, client}, b.explain(err)
}

// explain gives the service's code for a refusal, and never its message, which may quote the request.
func (b Bucket) explain(err error) error {
	if said, isSaid := errors.AsType[phrase.Phrase](err); err == nil {
		return nil
	} else if isSaid {
		return phrase.Say("The bucket could not be reached: {}.").Of(said)
	}
	answer, answered := errors.AsType[minio.ErrorResponse](err)
	switch code := text.Cut(text.Line(cmp.Or(answer.Code, http.StatusText(answer.StatusCode))), 60); {
	case !answered:
		return phrase.Say("The bucket could not be reached: {}.").Of(providers.WhyUnanswered(err))
	case answer.Code == minio.NoSuchBucket:
		return phrase.Say("There is no bucket named {} at that address. Make it there first.", b.Name)
	case answer.StatusCode == http.StatusForbidden || answer.StatusCode == http.StatusUnauthorized:
		return phrase.Say("The bucket refused the key ({}). It must be allowed to list, write and delete there.", code)
	default:
		return phrase.Say("The bucket answered {}.", code)
	}
}

func (b bucketShelf) list(ctx context.Context) (files []File, err error) {
	for object := range b.client.ListObjectsIter(ctx, b.Name, minio.ListObjectsOptions{Prefix: b.prefix}) {
		if object.Err != nil {
			return nil, b.explain(object.Err)
		}
		files = b.add(files, object.Key, object.Size)
	}
	return files, b.explain(ctx.Err())
}

func (b bucketShelf) remove(ctx context.Context, name string) error {
	return b.explain(b.client.RemoveObject(ctx, b.Name, name, minio.RemoveObjectOptions{}))
}

func (bucketShelf) makeRoom(context.Context, int64) error { return nil }

// put sends it in parts, since its size is not known ahead. A bucket shows it only once all have come.
func (b bucketShelf) put(ctx context.Context, name string, write func(io.Writer) error) error {
	const partSize = 8 << 20
	content, into := io.Pipe()
	defer func() { _ = content.Close() }() // which ends the writer
	go func() { into.CloseWithError(write(into)) }()
	_, err := b.client.PutObject(ctx, b.Name, name, content, -1, minio.PutObjectOptions{PartSize: partSize, SendContentMd5: true})
	return b.explain(err)
}
