-- rothe check; the checks are in framework/check.
return require "rothe.check"
