# From the top of the checkout: docker build -f docs/deploy/Dockerfile -t tillhook .
FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -o /out/usr/bin/tillhook ./cmd/tillhook && mkdir /data

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /out/ /
COPY --from=build --chown=65532:65532 /data /data
USER 65532:65532
ENV TILLHOOK_DATA_DIR=/data TILLHOOK_LISTEN=:8080 TMPDIR=/data
VOLUME /data
EXPOSE 8080
ENTRYPOINT ["/usr/bin/tillhook"]
CMD ["serve"]
