(define (problem lit) (:domain lamps) (:objects a) (:init (lit a)) (:goal (lit a)))
(define (problem dark) (:domain lamps) (:objects a b) (:init (wired b)) (:goal (lit a)))
