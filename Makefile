# Every target installs what it needs. Builds and their library go into .build/.
LIBRARY := $(CURDIR)/.build/library
RSCRIPT := R_LIBS="$(LIBRARY):$$R_LIBS" Rscript

.PHONY: demo test lint check sanitize memcheck browser bench accuracy study fuzz docs site build

demo:
	Rscript tools/install.R Imports
	R CMD INSTALL .
	Rscript tools/demo.R

build:
	Rscript tools/install.R Imports
	mkdir -p "$(LIBRARY)"
	R CMD INSTALL --library="$(LIBRARY)" .

test: build
	Rscript tools/install.R Suggests
	$(RSCRIPT) tools/test.R $(FILTER)

lint: build
	Rscript tools/install.R lintr clang-format clang-tidy
	R_LIBS="$(LIBRARY):$$R_LIBS" bash tools/lint.sh

check:
	Rscript tools/install.R Imports Suggests pandoc qpdf
	bash tools/check.sh

sanitize:
	Rscript tools/install.R Imports Suggests
	bash tools/sanitize.sh

memcheck: build
	Rscript tools/install.R valgrind
	R_LIBS="$(LIBRARY):$$R_LIBS" R -d "valgrind --quiet --error-exitcode=1 --leak-check=full --errors-for-leak-kinds=definite --show-leak-kinds=definite" --no-echo -f tools/exercise.R
	$(RSCRIPT) tools/exercise.R torture

browser: build
	Rscript tools/install.R htmltools jsonlite visNetwork chromium npm
	mkdir -p .build/browser
	npm install --silent --no-save --prefix .build/browser playwright-core@1.48
	$(RSCRIPT) tools/browser/reports.R
	NODE_PATH=.build/browser/node_modules node tools/browser/check.js .build/browser "$$(command -v chromium)"

fuzz:
	SLTREE_FUZZ=$${SLTREE_FUZZ:-30} $(MAKE) test FILTER='fuzz'

accuracy: build
	-Rscript tools/install.R glasso
	$(RSCRIPT) bench/accuracy.R

site: build
	Rscript tools/install.R Suggests pkgdown pandoc
	$(RSCRIPT) tools/site.R

bench: build
	-Rscript tools/install.R BAS
	Rscript tools/install.R Suggests
	bash tools/install-release.sh
	$(RSCRIPT) bench/run.R

study: build
	$(RSCRIPT) inst/study/run.R

docs:
	Rscript tools/install.R Imports roxygen2 pkgload pkgbuild
	Rscript -e 'roxygen2::roxygenise()'
	rm -f src/*.so src/*.o src/*/*.o
