# A model of the Szeged to Hódmezővásárhely line, for training and study.
version: 1
name: tram-train
title: Szeged – Hódmezővásárhely tram-train
places: [rokus, bakto, algyo, sarto, kopancs, nepkert]
timetable: tram-train.csv   # made up: every 20 minutes, and a freight train each way
