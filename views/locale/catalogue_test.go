package locale

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/types"
	"html"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/types/typeutil"

	"tillhook/models/phrase"
)

// wordings is what the source says to people.
type wordings struct {
	places   map[string]string // where each is first used
	singular map[string]string // by its plural
	faults   []string
	views    []*packages.Package
}

const wordingType = "tillhook/models/phrase.Wording"

var (
	staysInEnglish = regexp.MustCompile(`^tillhook/(handlers/(api|services/(doctor|metrics))|views/sheet|views/locale)$`)
	drawsPages     = regexp.MustCompile(`^tillhook/(views/\w+|handlers/(app|page|signin|selling|records|deliveries|connecting|banking|desk|overview|admin))$`)
	// What these are given is not shown on a page.
	notForPeople = regexp.MustCompile(`^(log/slog|\(\*log/slog|regexp|errors\.New|fmt\.Errorf|\(net/http\.Header|\(time\.Time|.*templ\.KV)`)

	prose      = regexp.MustCompile(`^[A-Z][a-z]+[.…:]?$|(^|\s)[A-Za-z][a-z’']+[,.:]? [a-z]+(\s|[,.:]|$)|^[A-Z][a-z]+ | [a-z]{2,} | [a-z]+\.$`)
	classes    = regexp.MustCompile(`^[a-z0-9:/.\[\] -]+$`)
	shownText  = regexp.MustCompile(`(?:^|>)([^<>"=]*)(?:<|$)|(?:title|aria-label|placeholder|alt|data-label|data-says-[a-z-]+)="([^"]*)"`)
	aWord      = regexp.MustCompile(`[A-Za-z]{2,}`)
	properName = regexp.MustCompile(`\b(Tillhook|PIX|CSV|JSON|IBAN|API|URL|Slack|Discord|Telegram|WhatsApp|Raast|Safefy|SafePays|KiB|MiB)\b`)
	attributes = regexp.MustCompile(`^( (required|selected|checked|open|autofocus|hidden|disabled|popover|readonly|data-[a-z-]+))+$`)
)

var source = sync.OnceValues(func() (*wordings, error) {
	loaded, err := packages.Load(
		&packages.Config{Mode: packages.NeedName | packages.NeedSyntax | packages.NeedTypes | packages.NeedTypesInfo, Dir: "../.."},
		"./models/...", "./views/...", "./handlers/...", "./web", "./web/demo", "./cmd/tillhook")
	if err != nil {
		return nil, err
	}
	found := &wordings{places: map[string]string{}, singular: map[string]string{}}
	for _, p := range loaded {
		if len(p.Errors) > 0 {
			return nil, p.Errors[0]
		}
		if strings.HasPrefix(p.PkgPath, "tillhook/views/") {
			found.views = append(found.views, p)
		}
		for _, file := range p.Syntax {
			if !staysInEnglish.MatchString(p.PkgPath) {
				ast.Inspect(file, func(node ast.Node) bool { return found.visit(p, node) })
			}
		}
	}
	return found, nil
})

func constantText(p *packages.Package, e ast.Expr) (string, bool) {
	if value := p.TypesInfo.Types[e].Value; value != nil && value.Kind() == constant.String {
		return constant.StringVal(value), true
	}
	return "", false
}

func place(p *packages.Package, node ast.Node) string {
	at := p.Fset.Position(node.Pos())
	return fmt.Sprintf("%s/%s:%d", strings.TrimPrefix(p.PkgPath, "tillhook/"), filepath.Base(at.Filename), at.Line)
}

func (w *wordings) fault(p *packages.Package, node ast.Node, what string) {
	w.faults = append(w.faults, place(p, node)+": "+what)
}

func (w *wordings) use(p *packages.Package, e ast.Expr) {
	english, isConstant := constantText(p, e)
	if !isConstant {
		w.fault(p, e, "a wording is put together, and so cannot be translated")
	} else if english != "" && w.places[english] == "" {
		w.places[english] = place(p, e)
	}
}

func (w *wordings) usePlural(p *packages.Package, one, other ast.Expr) {
	singular, _ := constantText(p, one)
	if plural, isConstant := constantText(p, other); isConstant && singular != "" {
		w.singular[plural] = singular
		w.use(p, other)
	}
}

func (w *wordings) visitEach(p *packages.Package, expressions ...ast.Expr) {
	for _, e := range expressions {
		ast.Inspect(e, func(node ast.Node) bool { return w.visit(p, node) })
	}
}

func (w *wordings) visit(p *packages.Package, node ast.Node) (goOn bool) {
	e, isExpression := node.(ast.Expr)
	if !isExpression {
		return true
	}
	kind := p.TypesInfo.TypeOf(e)
	if value, isConstant := constantText(p, e); isConstant {
		isClassList := classes.MatchString(value) && strings.Contains(value, "-")
		if kind.String() == wordingType {
			w.use(p, e)
		} else if _, isLiteral := e.(*ast.BasicLit); isLiteral && drawsPages.MatchString(p.PkgPath) && !isClassList &&
			prose.MatchString(value) && aWord.MatchString(properName.ReplaceAllString(value, "")) && !slices.Contains(notProse, value) {
			w.fault(p, e, fmt.Sprintf("never marked: %q", value))
		}
		return false
	}
	call, isCall := e.(*ast.CallExpr)
	return !isCall || w.visitCall(p, call)
}

// notProse only looks like it.
var notProse = []string{
	"small primary", "small quiet", "link truncate", "cannot write to the database\n", "cookie signing", "cookie encryption",
	"Edg", "Edge", "Firefox", "Chrom", "Chrome", "Safari", "Android", "Windows", "Mac OS", "Linux",
}

func (w *wordings) visitCall(p *packages.Package, call *ast.CallExpr) (goOn bool) {
	if converted := p.TypesInfo.Types[call.Fun]; converted.IsType() && converted.Type.String() == wordingType {
		w.use(p, call.Args[0])
		return false
	}
	callee, isFunction := typeutil.Callee(p.TypesInfo, call).(*types.Func)
	if !isFunction {
		return true
	}
	if strings.HasSuffix(callee.FullName(), "templ/runtime.WriteString") {
		markup, _ := constantText(p, call.Args[2])
		for _, match := range shownText.FindAllStringSubmatch(markup, -1) {
			shown := html.UnescapeString(match[1] + match[2])
			if aWord.MatchString(properName.ReplaceAllString(shown, "")) && !attributes.MatchString(shown) {
				w.fault(p, call, fmt.Sprintf("never marked: %q", shown))
			}
		}
		return false
	}
	w.checkNames(p, call, callee)
	for i := range callee.Signature().Params().Len() - 1 {
		if one := callee.Signature().Params().At(i); one.Name() == "one" && one.Type().String() == wordingType {
			w.usePlural(p, call.Args[i], call.Args[i+1])
			w.visitEach(p, slices.Concat([]ast.Expr{call.Fun}, call.Args[:i], call.Args[i+2:])...)
			return false
		}
	}
	return !notForPeople.MatchString(callee.FullName())
}

// checkNames finds a value that is given by a name which its wording lacks, or by no name where there are several.
func (w *wordings) checkNames(p *packages.Package, call *ast.CallExpr, callee *types.Func) {
	params, names := callee.Signature().Params(), call.Args[:0:0]
	english := firstWording(p, call)
	if callee.FullName() == "(tillhook/models/phrase.Phrase).With" {
		names = call.Args[:1]
	} else if last := params.Len() - 1; callee.Signature().Variadic() && params.At(last).Type().String() == "[]string" &&
		last < len(call.Args) {
		values := call.Args[last:]
		if len(values) == 1 && !call.Ellipsis.IsValid() && len(phrase.Count(0, "one", phrase.Wording(english)).Places()) > 1 {
			w.fault(p, call, "name the value")
		}
		for ; len(values) > 1; values = values[2:] {
			names = append(names, values[0])
		}
	}
	for _, e := range names {
		if name, _ := constantText(p, e); english != "" && !strings.Contains(english, "{"+name+"}") && !strings.Contains(english, "{}") {
			w.fault(p, e, fmt.Sprintf("no place is called %q in %q", name, english))
		}
	}
}

// firstWording is the constant that a call, or the chain of calls before it, is given. It may be empty.
func firstWording(p *packages.Package, call *ast.CallExpr) string {
	for _, e := range slices.Backward(call.Args) { // so that a plural is taken, and not its singular
		if english, isConstant := constantText(p, e); isConstant && p.TypesInfo.TypeOf(e).String() == wordingType {
			return english
		}
	}
	if method, is := call.Fun.(*ast.SelectorExpr); is && method.Sel.Name == "With" {
		if before, isCall := method.X.(*ast.CallExpr); isCall {
			return firstWording(p, before)
		}
	}
	return ""
}

func TestNoTextIsLeftUnmarked(t *testing.T) {
	said, err := source()
	require.NoError(t, err)
	for _, fault := range said.faults {
		t.Error(fault)
	}
}

var markup = regexp.MustCompile(phrase.Place.String() + "|\\[|]|`[^`]+`|--[a-z-]+")

// marksOf is what a translation must keep: places, links, code and flags. A singular may leave out its count.
func marksOf(wording string, singular bool) []string {
	marks := markup.FindAllString(wording, -1)
	slices.Sort(marks)
	marks = slices.DeleteFunc(marks, func(mark string) bool { return singular && mark == phrase.CountPlace })
	return slices.CompactFunc(marks, func(a, b string) bool { return a == b && len(a) > 2 })
}

func TestEveryMessageIsTranslatedAndNoOther(t *testing.T) {
	said, err := source()
	require.NoError(t, err)
	require.NotEmpty(t, said.singular)
	for english, at := range said.places {
		order := phrase.Phrase{English: english, Singular: said.singular[english]}.Places()
		if (len(order) > 1 && slices.Contains(order, "{}")) || strings.Count(english, "{}") > 1 {
			t.Errorf("%s: name the places, so that a translation can reorder them: %q", at, english)
		}
	}
	for _, file := range []string{"pt.json", "ur.json"} {
		translations := readCatalogue(file)
		for english := range translations {
			if said.places[english] == "" {
				t.Errorf("%s: unused: %q", file, english)
			}
		}
		for english, at := range said.places {
			singular := said.singular[english]
			switch found, has := translations[english]; {
			case !has && singular != "":
				t.Errorf("%s: missing from %s: %q, whose singular is %q", at, file, english, singular)
			case !has || found.Other == "":
				t.Errorf("%s: missing from %s: %q", at, file, english)
			case (singular == "") != (found.One == ""):
				t.Errorf("%s: has other plural forms in %s: %q", at, file, english)
			case !slices.Equal(marksOf(english, false), marksOf(found.Other, false)),
				!slices.Equal(marksOf(singular, true), marksOf(found.One, true)):
				t.Errorf("%s: has other places, links or code in %s: %q", at, file, english)
			}
		}
	}
}
