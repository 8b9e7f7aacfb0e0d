"""Prints the least time, in seconds, that OpenCV's faster frequency selective reconstruction takes for a picture."""
import sys
import timeit

import cv2
import numpy as np

picture_path, mask_path, width = sys.argv[1:]
picture, known = (np.fromfile(path, np.uint8).reshape(-1, int(width)) for path in (picture_path, mask_path))
damaged, result = picture * known, np.empty_like(picture)
cv2.setNumThreads(1)
print(min(timeit.repeat(lambda: cv2.xphoto.inpaint(damaged, known, result, cv2.xphoto.INPAINT_FSR_FAST), number=1, repeat=5)))
