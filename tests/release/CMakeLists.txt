# shallow_water is the example as version 0.1.0 shipped it. Never edit it: it stands for the model
# headers, programs and CMake files that users wrote against that version.
add_subdirectory(shallow_water)
add_test(NAME Release.DamBreakConverges COMMAND dam_break)
add_test(NAME Release.OwnProgramRunsAStudy COMMAND shallow_water -model shallow_water
         -initial_h "1 + sin(2*pi*x)/10" -initial_q 0 -study_levels 4)
set_tests_properties(Release.DamBreakConverges Release.OwnProgramRunsAStudy PROPERTIES
                     LABELS release TIMEOUT 300 ENVIRONMENT OMPI_MCA_ess_singleton_isolated=1)
