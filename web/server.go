// Package web is the HTTP server: the one route table, its guards, and the error page.
package web

import (
	"context"
	"crypto/rand"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"net/netip"
	"strings"
	"sync"
	"time"

	"tillhook/handlers/app"
	"tillhook/handlers/capacity"
	"tillhook/handlers/ingest"
	"tillhook/handlers/page"
	"tillhook/handlers/services/checkout"
	"tillhook/handlers/services/jobs"
	"tillhook/handlers/services/manage"
	"tillhook/handlers/services/metrics"
	"tillhook/handlers/services/reconcile"
	"tillhook/models"
	"tillhook/models/alerts"
	"tillhook/models/connections"
	"tillhook/models/people"
	"tillhook/views/locale"
)

// ArrivalTimeout is how long a request's headers and body may take to arrive.
const ArrivalTimeout = 10 * time.Second

// Config is what the server is told at its start.
type Config struct {
	// PublicURL is the scheme and host by which providers and people reach it.
	PublicURL string
	// CustomersAreHere says that they are played on this computer, as in the demo, and so can open links at any address.
	CustomersAreHere bool
	// TrustedProxies are those whose X-Forwarded-For is believed.
	TrustedProxies []netip.Prefix
	// WiFiAddress is empty but in tests, which keep that way in on loopback.
	WiFiAddress string
	Log         *slog.Logger
	Jobs        jobs.Settings
	// Mail, unless it is nil, is used in place of any server in the settings.
	Mail *alerts.MailServer
	// Restoring, unless it is nil, lets the set-up page restore a shop.
	Restoring *app.Restoring
	// OwnShop, unless it is nil, lets Settings choose the public URL.
	OwnShop *app.OwnShop
	// DemoRoutes, which only the demo sets, adds its pages.
	DemoRoutes func(*page.Site) []Route
}

// Server is a running Tillhook.
type Server struct {
	// HTTP may be adjusted until Serve is called.
	HTTP *http.Server
	// Metrics is for a listener of its own, since it asks for no sign-in.
	Metrics http.Handler

	site       *page.Site
	demoRoutes []Route
	jobs       *jobs.Runner
	door       ownDoor
	wifi       *wifiDoor
	wifiSite   *page.Site
	stop       context.CancelFunc
	background sync.WaitGroup
}

// New starts ingest and the jobs, and prepares to serve.
func New(ctx context.Context, store *models.Store, config Config) (*Server, error) {
	if err := store.DB.ServeAt(ctx, config.PublicURL, config.CustomersAreHere || connections.IsPublic(config.PublicURL)); err != nil {
		return nil, err
	}
	store.DB.Translations = locale.Translations
	store.Alerts.FixMailServer(config.Mail)
	m := metrics.New(store)
	pipeline := ingest.Start(store, config.Log, m)
	runner, err := jobs.Start(ctx, store, pipeline, config.Log, m, config.Jobs)
	if err != nil {
		pipeline.Close()
		return nil, err
	}
	running, stop := context.WithCancel(context.WithoutCancel(ctx))
	reconciler := reconcile.Service{Store: store, Ingest: pipeline}
	parts := &app.App{
		Store:        store,
		Ingest:       pipeline,
		Courier:      runner.Courier,
		ShownCharges: runner.ShownCharges,
		Manager:      manage.Service{Store: store, PublicURL: config.PublicURL, ServerID: rand.Text()},
		Reconciler:   reconciler,
		Checkout:     checkout.New(reconciler, config.PublicURL),
		Log:          config.Log,
		PublicURL:    config.PublicURL,
		Closing:      running.Done(),
		Jobs:         runner,
		Restoring:    config.Restoring,
		OwnShop:      config.OwnShop,
	}
	site := &page.Site{App: parts, Sessions: page.NewSessions(store, strings.HasPrefix(config.PublicURL, "https:"))}
	site.Capacity = capacity.New(config.Log)
	s := &Server{Metrics: m.Handler(), jobs: runner, stop: stop, site: site}
	s.site.Outlive = func(request context.Context, work func(context.Context)) {
		s.background.Go(func() { work(people.WithActor(running, people.ActorIn(request))) })
	}
	if config.DemoRoutes != nil {
		s.site.Demo, s.demoRoutes = true, config.DemoRoutes(s.site)
		s.site.Sessions.ForDemo()
	}
	router := s.router(config)
	s.site.OpenOwnDoor = func() (string, error) { return s.door.open(router) }
	s.HTTP = s.httpServer(router)
	s.prepareWiFi(ctx, config)
	if err := runner.FollowAddress(ctx, parts.Manager); err != nil {
		return nil, errors.Join(err, s.Shutdown(ctx))
	}
	if config.Jobs.Scheduler == nil { // in a simulation, nothing may happen by the machine's clock
		s.background.Go(func() { store.DB.FollowReplicas(running, config.Log) })
	}
	return s, nil
}

func (s *Server) httpServer(router http.Handler) *http.Server {
	return &http.Server{
		Handler:        refuseCrowdedHeaders(s.site.Capacity.Handler(router)),
		ConnContext:    capacity.ConnContext,
		HTTP2:          capacity.HTTP2(),
		ReadTimeout:    ArrivalTimeout,
		IdleTimeout:    2 * time.Minute,
		MaxHeaderBytes: ingest.MaxHeaderBytes,
		ErrorLog:       slog.NewLogLogger(s.site.Log.Handler(), slog.LevelWarn),
	}
}

func (s *Server) router(config Config) http.Handler {
	https := strings.HasPrefix(config.PublicURL, "https:")
	public := entrance{s.site}.serving(s.Routes(), config, https)
	if config.OwnShop == nil || !https {
		return public
	}
	// The shop's own computer goes on using plain HTTP, where some browsers would drop a Secure cookie.
	site := &page.Site{App: s.site.App, Sessions: page.NewSessions(s.site.Store, false), Capacity: s.site.Capacity}
	local := entrance{site}.serving(siteRoutes(site), config, false)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if "http://"+r.Host == config.OwnShop.LocalURL && !app.WasForwarded(r) {
			local.ServeHTTP(w, r)
		} else {
			public.ServeHTTP(w, r)
		}
	})
}

// prepareWiFi opens that way in if it was left on. The shop starts without it if it must.
func (s *Server) prepareWiFi(ctx context.Context, config Config) {
	s.wifiSite = &page.Site{App: s.site.App, Sessions: page.NewWiFiSessions(s.site.Store), Capacity: s.site.Capacity}
	s.wifi = &wifiDoor{address: config.WiFiAddress, limits: s.site.Capacity}
	s.wifi.newServer = func() *http.Server { return s.httpServer(s.wifiRouter(config)) }
	s.site.WiFi = s.wifi
	dir, err := s.site.Connections.RecentDirectory(ctx)
	if err == nil && dir.WiFiOn {
		err = s.wifi.Open()
	}
	if err != nil {
		config.Log.Error("could not open the way in over the shop's Wi-Fi", "error", err)
	}
}

// ReconcileEvery starts automatic reconciling: at once, and then at the interval. Zero leaves it off.
func (s *Server) ReconcileEvery(ctx context.Context, interval time.Duration) error {
	return s.jobs.ReconcileEvery(ctx, interval)
}

// Serve answers requests until Shutdown.
func (s *Server) Serve(listener net.Listener) error {
	if err := s.HTTP.Serve(s.site.Capacity.Listener(listener)); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// Shutdown closes the streams, finishes the requests in flight, and stops the jobs.
func (s *Server) Shutdown(ctx context.Context) (err error) {
	s.stop()
	var stopping sync.WaitGroup
	stopping.Go(s.jobs.Stop)
	stopping.Go(func() { s.wifi.shutDown(ctx) })
	if s.HTTP.Shutdown(ctx) != nil {
		err = s.HTTP.Close() // those still sending have had no answer, and will retry
	}
	s.door.close()
	stopping.Wait()
	s.site.Ingest.Close()
	s.background.Wait()
	return err
}
