(define (problem one) (:domain lamps) (:objects a) (:init (wired a)) (:goal (lit a)))
