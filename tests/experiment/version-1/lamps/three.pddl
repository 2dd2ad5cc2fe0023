(define (problem three) (:domain lamps) (:objects a b c)
  (:init (wired a) (wired b) (wired c))
  (:goal (and (lit a) (lit b) (lit c))))
