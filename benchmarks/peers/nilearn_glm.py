"""BOLD EVENTS OUT: nilearn's AR(1) fit with our default design, to a z map and an FDR threshold."""
import sys

import pandas
from nilearn.glm import threshold_stats_img
from nilearn.glm.first_level import FirstLevelModel

model = FirstLevelModel(t_r=2, slice_time_ref=0.5, hrf_model="spm", noise_model="ar1", high_pass=1 / 128, n_jobs=1)
z = model.fit(sys.argv[1], pandas.read_csv(sys.argv[2], sep="\t")).compute_contrast("task")
threshold_stats_img(z, mask_img=model.masker_.mask_img_, alpha=0.05, height_control="fdr", two_sided=False)
z.to_filename(sys.argv[3])
