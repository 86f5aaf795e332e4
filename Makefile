# Every target installs what it needs. Builds and their library go into .build/.
LIBRARY := $(CURDIR)/.build/library
RSCRIPT := R_LIBS="$(LIBRARY):$$R_LIBS" Rscript
INSTALLED := .build/library/sltree/Meta/package.rds

# With their folders, so that a removed file counts as a change. Compiling changes those of src/.
SOURCES := DESCRIPTION NAMESPACE NEWS.md configure src/Makevars.in $(wildcard src/*.[ch] src/*/*.[ch]) \
  $(shell find R data inst man)

NEEDS_test := Suggests
NEEDS_lint := lintr clang-format clang-tidy
NEEDS_browser := htmltools jsonlite visNetwork chromium npm
NEEDS_check := Suggests checkbashisms pandoc pngquant qpdf

.PHONY: demo test lint check sanitize memcheck browser bench accuracy study fuzz docs site build needs

demo:
	Rscript tools/install.R Imports htmltools jsonlite visNetwork
	R CMD INSTALL .
	Rscript tools/demo.R

# What the stages of .ci/run need, at once: side by side they would compete for apt.
needs:
	Rscript tools/install.R Imports $(NEEDS_test) $(NEEDS_lint) $(NEEDS_browser) $(NEEDS_check)

build: $(INSTALLED)

# The installed package gets the time at which its sources were read.
$(INSTALLED): $(SOURCES)
	Rscript tools/install.R Imports
	mkdir -p "$(LIBRARY)" && touch .build/started
	MAKEFLAGS=-j2 R CMD INSTALL --library="$(LIBRARY)" .
	touch -r .build/started $@

test: build
	Rscript tools/install.R $(NEEDS_test)
	$(RSCRIPT) tools/test.R '$(FILTER)'

lint: build
	Rscript tools/install.R $(NEEDS_lint)
	R_LIBS="$(LIBRARY):$$R_LIBS" bash tools/lint.sh

check:
	Rscript tools/install.R Imports $(NEEDS_check)
	bash tools/check.sh

sanitize: build
	Rscript tools/install.R $(NEEDS_test)
	bash tools/sanitize.sh '$(FILTER)'

memcheck: build
	Rscript tools/install.R valgrind
	R_LIBS="$(LIBRARY):$$R_LIBS" R -d "valgrind --quiet --error-exitcode=1 --leak-check=full --errors-for-leak-kinds=definite --show-leak-kinds=definite" --no-echo -f tools/exercise.R
	$(RSCRIPT) tools/exercise.R torture

browser: build
	Rscript tools/install.R $(NEEDS_browser)
	mkdir -p .build/browser
	npm install --silent --no-save --prefix .build/browser playwright-core@1.48
	$(RSCRIPT) tools/browser/reports.R
	NODE_PATH=.build/browser/node_modules node tools/browser/check.js .build/browser "$$(command -v chromium)"

fuzz:
	SLTREE_FUZZ=$${SLTREE_FUZZ:-30} $(MAKE) test FILTER='fuzz'

accuracy: build
	-Rscript tools/install.R glasso limma lme4 mashr
	-bash tools/install-release.sh 0.3.0
	$(RSCRIPT) bench/accuracy.R

site: build
	Rscript tools/install.R Suggests pkgdown pandoc
	$(RSCRIPT) tools/site.R

bench: build
	-Rscript tools/install.R BAS limma
	Rscript tools/install.R Suggests
	bash tools/install-release.sh 0.1.0
	bash tools/install-release.sh 0.3.0
	$(RSCRIPT) bench/run.R

study: build
	$(RSCRIPT) vignettes/study/run.R

docs:
	Rscript tools/install.R Imports roxygen2 pkgload pkgbuild
	Rscript -e 'roxygen2::roxygenise()'
	rm -f src/*.so src/*.o src/*/*.o
